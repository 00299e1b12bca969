# order_changes_nothing
years: {first: 2010, last: 2015}
periods: 4
areas: [a0, a1, a2]
neighbours: {}
ports:
  harbour: {}
stocks:
  s0:
    ages: {first: 2, last: 7}
    growth: {linf: 90, k: 0.3, t0: -0.8, sd: 0.1}
    length_weight: {a: 1e-05}
    maturity: {l50: 25, l75: 30}
    natural_mortality: [0.387, 0.197, 0.343, 0.172, 0.181, 0.412]
    initial_numbers:
      a0: [1320.0, 888.0, 697.0, 1140.0, 1470.0, 1500.0]
    recruitment:
      model: beverton_holt
      a: 4
      b: 0.002
      sigma: 0.4
      areas: {a0: 1.0}
  s1:
    ages: {first: 1, last: 4}
    growth: {linf: 90, k: 0.3, t0: -0.8, sd: 0.1}
    length_weight: {a: 1e-05}
    maturity: {l50: 25, l75: 30}
    natural_mortality: [0.137, 0.156, 0.407, 0.351]
    initial_numbers:
      a0: [1320.0, 632.0, 989.0, 229.0]
      a1: [1190.0, 1320.0, 1200.0, 1080.0]
      a2: [1120.0, 723.0, 624.0, 756.0]
    recruitment:
      model: beverton_holt
      a: 4
      b: 0.002
      sigma: 0.4
      areas: {a0: 0.4, a1: 0.3, a2: 0.3}
  s2:
    ages: {first: 1, last: 5}
    growth: {linf: 90, k: 0.3, t0: -0.8, sd: 0.1}
    length_weight: {a: 1e-05}
    maturity: {l50: 25, l75: 30}
    natural_mortality: [0.483, 0.296, 0.332, 0.109, 0.255]
    initial_numbers:
      a2: [1150.0, 878.0, 833.0, 692.0, 1310.0]
    recruitment:
      model: beverton_holt
      a: 4
      b: 0.002
      sigma: 0.4
      areas: {a2: 1.0}
    price: [0.807, 1.05375, 1.7249999999999999, 1.6905, 1.676]
fleets:
  f0:
    gear: towed
    vessels: 10
    max_days: 200
    effort:
      days: 1540.0
      areas: {a1: 0.1, a0: 0.5, a2: 0.4}
      displaced_to: neighbours
    riggings:
      trawl:
        mesh: 102.0
        catches:
          s0:
            catchability: 0.000474
            selectivity: {factor: 0.3, range: 8}
          s1:
            catchability: 0.000146
            selectivity: {factor: 0.3, range: 8}
          s2:
            catchability: 0.0003
            selectivity: {factor: 0.3, range: 8}
    costs: {per_day: 581.0, crew_share: 0.3}
  f1:
    vessels: 10
    effort:
      days: 631.0
      areas: {a0: 0.5, a1: 0.4375, a2: 0.0625}
      displaced_to: neighbours
    riggings:
      trawl:
        mesh: 93.5
        catches:
          s0: {catchability: 5.82e-05}
      net:
        mesh: 97.4
        catches:
          s2: {catchability: 6.3e-05}
    behaviour: []
  f2:
    gear: towed
    vessels: 10
    max_days: 200
    effort:
      days: 1540.0
      areas: {a1: 0.1, a0: 0.5, a2: 0.4}
      displaced_to: neighbours
    riggings:
      trawl:
        mesh: 102.0
        catches:
          s0:
            catchability: 0.000474
            selectivity: {factor: 0.3, range: 8}
          s1:
            catchability: 0.000146
            selectivity: {factor: 0.3, range: 8}
          s2:
            catchability: 0.0003
            selectivity: {factor: 0.3, range: 8}
    costs: {per_day: 581.0, crew_share: 0.3}
detail: [age, area, quota]
replicates: 10
seed: 927
regimes:
  managed:
    assessment: {method: perfect}
    rules:
    - {rule: constant_f, stock: s2, f: 0.487}
    - rule: regional_tac
      stock: s1
      areas: [a2, a1]
      tonnes: 868.802
    - {rule: quota_trading}
