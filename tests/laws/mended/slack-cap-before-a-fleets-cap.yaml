# slack_limits_on_areas_change_nothing
years: {first: 2010, last: 2015}
periods: 4
areas: [a0, a1, a2]
ports:
  harbour: {}
stocks:
  s0:
    ages: {first: 2, last: 3}
    growth: {linf: 90, k: 0.3, t0: -0.8, sd: 0.1}
    length_weight: {a: 1e-05}
    maturity: {l50: 25, l75: 30}
    natural_mortality: [0.396, 0.362]
    initial_numbers:
      a0: [800.0, 640.0]
      a1: [1080.0, 836.0]
      a2: [372.0, 958.0]
    recruitment:
      model: beverton_holt
      a: 4
      b: 0.002
      sigma: 0.4
      areas: {a0: 0.16666666666666666, a1: 0.16666666666666666, a2: 0.6666666666666666}
      periods: {2: 1.0}
  s1:
    ages: {first: 0, last: 3}
    growth: {linf: 90, k: 0.3, t0: -0.8, sd: 0.1}
    length_weight: {a: 1e-05}
    maturity: {l50: 25, l75: 30}
    natural_mortality: [0.347, 0.29, 0.2, 0.213]
    initial_numbers:
      a2: [481.0, 1480.0, 1350.0, 1360.0]
    recruitment:
      model: beverton_holt
      a: 4
      b: 0.002
      sigma: 0.4
      areas: {a2: 1.0}
      periods: {3: 0.7272727272727273, 1: 0.2727272727272727}
    price: [0.852, 1.2625, 1.755, 1.736]
fleets:
  f0:
    vessels: 10
    effort:
      days: 1370.0
      areas: {a0: 0.3181818181818182, a1: 0.3181818181818182, a2: 0.36363636363636365}
      periods: {1: 0.2777777777777778, 2: 0.1111111111111111, 3: 0.16666666666666666, 4:
          0.4444444444444444}
      displaced_to: anywhere
    riggings:
      trawl:
        mesh: 74.4
        catches:
          s0: {catchability: 0.000213}
      net:
        mesh: 69.2
        catches:
          s0:
            catchability: 0.00017
            selectivity: {factor: 0.3, range: 8}
detail: [age, area, quota]
replicates: 2
seed: 335
regimes:
  managed:
    assessment: {method: perfect}
    rules:
    - {rule: constant_f, stock: s0, f: 0.174}
    - rule: days_at_sea
      days_per_period: {f0: 100}
