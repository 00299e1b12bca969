# complying_fleets_keep_to_their_quotas
years: {first: 2010, last: 2015}
areas: [a0]
neighbours: {}
ports:
  harbour:
    distances: {a0: 47.5}
stocks:
  s0:
    ages: {first: 2, last: 5}
    growth: {linf: 90, k: 0.3, t0: -0.8, sd: 0.1}
    length_weight: {a: 1e-05}
    maturity: {l50: 25, l75: 30}
    natural_mortality: [0.448, 0.408, 0.136, 0.214]
    initial_numbers:
      a0: [779.0, 1120.0, 1320.0, 679.0]
    recruitment:
      model: beverton_holt
      a: 4
      b: 0.002
      sigma: 0.4
      areas: {a0: 1.0}
      periods: {1: 1.0}
    surveys:
      survey: {sigma: 0.2}
  s1:
    ages: {first: 1, last: 4}
    growth: {linf: 90, k: 0.3, t0: -0.8, sd: 0.1}
    length_weight: {a: 1e-05}
    maturity: {l50: 25, l75: 30}
    natural_mortality: [0.235, 0.366, 0.244, 0.386]
    initial_numbers:
      a0: [488.0, 602.0, 946.0, 549.0]
    recruitment:
      model: beverton_holt
      a: 4
      b: 0.002
      sigma: 0.4
      areas: {a0: 1.0}
      periods: {1: 1.0}
fleets:
  f0:
    vessels: 10
    effort:
      days: 875.0
      areas: {a0: 1.0}
      periods: {1: 1.0}
      displaced_to: neighbours
    riggings:
      trawl:
        mesh: 77.7
        catches:
          s0: {catchability: 0.000278}
          s1: {catchability: 0.000387}
    misreporting:
      share: {2010: 0.523}
detail: [age, area, quota]
replicates: 2
seed: 727
regimes:
  managed:
    assessment: {method: shortcut}
    rules:
    - {rule: fixed_tac, stock: s0, tonnes: 620.397}
    - rule: trip_limit
      stock: s0
      tonnes: {2010: 0.312}
    - {rule: landing_obligation, stock: s0}
