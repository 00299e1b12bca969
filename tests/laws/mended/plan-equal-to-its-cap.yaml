# slack_rules_change_nothing
years: {first: 2010, last: 2015}
periods: 3
areas: [a0, a1]
ports:
  harbour: {}
stocks:
  s0:
    ages: {first: 0, last: 1}
    growth: {linf: 90, k: 0.3, t0: -0.8, sd: 0.1}
    length_weight: {a: 1e-05}
    maturity: {l50: 25, l75: 30}
    natural_mortality: [0.404, 0.379]
    initial_numbers:
      a0: [228.0, 729.0]
      a1: [609.0, 532.0]
    recruitment:
      model: beverton_holt
      a: 4
      b: 0.002
      sigma: 0.4
      areas: {a0: 0.5, a1: 0.5}
      periods: {1: 0.47058823529411764, 3: 0.5294117647058824}
  s1:
    ages: {first: 2, last: 5}
    growth: {linf: 90, k: 0.3, t0: -0.8, sd: 0.1}
    length_weight: {a: 1e-05}
    maturity: {l50: 25, l75: 30}
    natural_mortality: [0.275, 0.431, 0.249, 0.492]
    initial_numbers:
      a0: [966.0, 348.0, 919.0, 1480.0]
    recruitment:
      model: beverton_holt
      a: 4
      b: 0.002
      sigma: 0.4
      areas: {a0: 1.0}
      periods: {3: 0.2222222222222222, 2: 0.3888888888888889, 1: 0.3888888888888889}
    price: [1.11, 1.02375, 1.7249999999999999, 1.6484999999999999]
  s2:
    ages: {first: 2, last: 6}
    growth: {linf: 90, k: 0.3, t0: -0.8, sd: 0.1}
    length_weight: {a: 1e-05}
    maturity: {l50: 25, l75: 30}
    natural_mortality: [0.263, 0.396, 0.335, 0.181, 0.286]
    initial_numbers:
      a0: [1470.0, 1390.0, 487.0, 939.0, 599.0]
      a1: [495.0, 424.0, 754.0, 837.0, 419.0]
    recruitment:
      model: beverton_holt
      a: 4
      b: 0.002
      sigma: 0.4
      areas: {a0: 0.6666666666666666, a1: 0.3333333333333333}
      periods: {2: 0.75, 1: 0.25}
fleets:
  f0:
    vessels: 10
    effort:
      days: 641.0
      areas: {a0: 0.6428571428571429, a1: 0.35714285714285715}
      periods: {1: 0.3, 2: 0.35, 3: 0.35}
      displaced_to: anywhere
    riggings:
      trawl:
        share: 0.6428571428571429
        mesh: 80.6
        catches:
          s2: {catchability: 0.000559}
      net:
        share: 0.35714285714285715
        mesh: 114.0
        catches:
          s0: {catchability: 0.000318}
    behaviour:
    - {model: inertia, total: last_fished}
detail: [age, area, quota]
replicates: 3
seed: 939
regimes:
  managed:
    assessment: {method: perfect}
    rules:
    - {rule: days_at_sea, days_per_period: 5}
