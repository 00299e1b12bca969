# order_changes_nothing
years: {first: 2010, last: 2015}
periods: 2
areas: [a0, a1]
neighbours: {}
ports:
  harbour:
    distances: {a0: 151.0, a1: 183.0}
stocks:
  s0:
    ages: {first: 2, last: 6}
    growth: {linf: 90, k: 0.3, t0: -0.8, sd: 0.1}
    length_weight: {a: 1e-05}
    maturity: {l50: 25, l75: 30}
    natural_mortality: [0.343, 0.116, 0.184, 0.158, 0.154]
    initial_numbers:
      a0: [478.0, 868.0, 247.0, 1420.0, 1240.0]
      a1: [889.0, 573.0, 1080.0, 365.0, 889.0]
    recruitment:
      model: beverton_holt
      a: 4
      b: 0.002
      sigma: 0.4
      areas: {a0: 0.6666666666666666, a1: 0.3333333333333333}
      periods: {1: 1.0}
    migration:
    - {from: a0, to: a1, fraction: 0.319}
    - {from: a1, to: a0, fraction: 0.273}
    reference_points: {blim: 13469.0, bpa: 21550.4, btrigger: 24244.2, bmsy: 32325.6, b0: 80814.0,
        fmsy: 0.2, fpa: 0.3, flim: 0.5}
  s1:
    ages: {first: 1, last: 6}
    growth: {linf: 90, k: 0.3, t0: -0.8, sd: 0.1}
    length_weight: {a: 1e-05}
    maturity: {l50: 25, l75: 30}
    natural_mortality: [0.268, 0.296, 0.388, 0.272, 0.325, 0.33]
    initial_numbers:
      a0: [1170.0, 450.0, 648.0, 405.0, 1360.0, 248.0]
      a1: [278.0, 255.0, 552.0, 1080.0, 1420.0, 618.0]
    recruitment:
      model: beverton_holt
      a: 4
      b: 0.002
      sigma: 0.4
      areas: {a0: 0.5, a1: 0.5}
      periods: {2: 1.0}
    migration:
    - {from: a0, to: a1, fraction: 0.141}
    - {from: a1, to: a0, fraction: 0.362}
    reference_points: {blim: 10502.0, bpa: 16803.2, btrigger: 18903.600000000002, bmsy: 25204.8, b0:
        63012.0, fmsy: 0.2, fpa: 0.3, flim: 0.5}
  s2:
    ages: {first: 1, last: 4}
    growth: {linf: 90, k: 0.3, t0: -0.8, sd: 0.1}
    length_weight: {a: 1e-05}
    maturity: {l50: 25, l75: 30}
    natural_mortality: [0.355, 0.216, 0.229, 0.407]
    initial_numbers:
      a1: [607.0, 630.0, 777.0, 357.0]
    recruitment:
      model: beverton_holt
      a: 4
      b: 0.002
      sigma: 0.4
      areas: {a1: 1.0}
      periods: {1: 1.0}
    reference_points: {blim: 2040.5, bpa: 3264.8, btrigger: 3672.9, bmsy: 4897.2, b0: 12243.0, fmsy:
        0.2, fpa: 0.3, flim: 0.5}
fleets:
  f0:
    vessels: 10
    effort:
      days: 456.0
      areas: {a0: 0.5, a1: 0.5}
      periods: {1: 0.5, 2: 0.5}
      displaced_to: neighbours
    riggings:
      trawl:
        mesh: 83.5
        catches:
          s0:
            catchability: 0.000562
            selectivity: {factor: 0.3, range: 8}
            discards:
              model: co_catch
              per_tonne_of: {s2: 0.021}
          s1:
            catchability: 0.000336
            selectivity: {factor: 0.3, range: 8}
          s2:
            catchability: 0.000103
            selectivity: {factor: 0.3, range: 8}
    behaviour:
    - {model: follow_catch_rates, memory: 2}
  f1:
    vessels: 10
    effort:
      days: 1150.0
      areas: {a0: 0.5384615384615384, a1: 0.46153846153846156}
      periods: {1: 0.3333333333333333, 2: 0.6666666666666666}
      displaced_to: neighbours
    riggings:
      trawl:
        mesh: 106.0
        catches:
          s1:
            catchability: 0.000179
            selectivity: {factor: 0.3, range: 8}
          s0:
            catchability: 0.000306
            selectivity: {factor: 0.3, range: 8}
      net:
        share: 0.6
        mesh: 104.0
        catches:
          s2:
            catchability: 0.000465
            selectivity: {factor: 0.3, range: 8}
          s0:
            catchability: 0.000379
            selectivity: {factor: 0.3, range: 8}
          s1:
            catchability: 0.00013
            selectivity: {factor: 0.3, range: 8}
    ports: [harbour]
    behaviour:
    - model: inertia
      reach: {distribution: uniform, low: 153.0, high: 166.0, draw: yearly}
    compliance: {bias: 1.43, sigma: 0.174}
detail: [age, area, quota]
replicates: 3
seed: 508
regimes:
  managed:
    assessment: {method: shortcut}
    lag: 1
    rules:
    - {rule: constant_f, stock: s0, f: 0.123}
    - {rule: fixed_tac, stock: s1, tonnes: 1304.9279999999999}
    - {rule: multi_year_tac, stock: s0, years: 2, bulk: true}
    - rule: package
      rules:
      - rule: tac_change_limit
        stock: s0
        initial: {2010: 8028.85}
    - {rule: precautionary_ramp, stock: s1}
