# replicates_are_independent
years: {first: 2010, last: 2015}
periods: 2
areas: [a0, a1]
ports:
  harbour: {}
stocks:
  s0:
    ages: {first: 2, last: 5}
    growth: {linf: 90, k: 0.3, t0: -0.8, sd: 0.1}
    length_weight: {a: 1e-05}
    maturity: {l50: 25, l75: 30}
    natural_mortality: [0.233, 0.111, 0.298, 0.487]
    initial_numbers:
      a1: [645.0, 1240.0, 390.0, 958.0]
    recruitment:
      model: beverton_holt
      a: 4
      b: 0.002
      sigma: 0.4
      areas: {a1: 1.0}
      periods: {1: 1.0}
    reference_points: {blim: 4440.5, bpa: 7104.8, btrigger: 7992.900000000001, bmsy:
        10657.199999999999, b0: 26643.0, fmsy: 0.2, fpa: 0.3, flim: 0.5}
fleets:
  f0:
    vessels: 10
    effort:
      days: 1110.0
      areas: {a1: 0.8333333333333334, a0: 0.16666666666666666}
      periods: {1: 0.8, 2: 0.2}
      displaced_to: anywhere
    riggings:
      trawl:
        mesh: 115.0
        catches:
          s0: {catchability: 0.000546}
    behaviour:
    - {model: logistic_effort, most_days: 502.0, steepness: 0.356}
    compliance:
      response: discard
      separate:
      - areas: [a1]
  f1:
    vessels: 10
    max_days: 200
    effort:
      days: 1230.0
      areas: {a1: 0.6666666666666666, a0: 0.3333333333333333}
      periods: {1: 0.25, 2: 0.75}
      displaced_to: anywhere
    riggings:
      trawl:
        mesh: 78.9
        catches:
          s0:
            catchability: 0.000123
            selectivity: {factor: 0.3, range: 8}
  f2:
    vessels: 10
    effort:
      days: 1620.0
      areas: {a0: 1.0}
      periods: {1: 0.1111111111111111, 2: 0.8888888888888888}
      displaced_to: anywhere
    riggings:
      trawl:
        mesh: 79.9
        catches:
          s0: {catchability: 0.000436}
      net:
        mesh: 63.1
        catches:
          s0: {catchability: 0.000434}
    costs: {per_day: 748.0}
detail: [age, area, quota]
replicates: 3
seed: 9
regimes:
  managed:
    assessment: {method: perfect}
    rules:
    - {rule: fixed_tac, stock: s0, tonnes: 1266.096}
    - rule: closure
      fleets: [f1]
      to: 28 March
    - rule: regional_tac
      stock: s0
      areas: [a1]
      tonnes: 1412.184
    - {rule: fishing_season, shortened_by: 0.423}
