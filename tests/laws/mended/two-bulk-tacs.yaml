# quota_is_conserved
years: {first: 2010, last: 2015}
periods: 4
areas: [a0, a1, a2]
ports:
  harbour:
    distances: {a0: 191.0, a1: 54.5, a2: 114.0}
stocks:
  s0:
    ages: {first: 0, last: 5}
    growth: {linf: 90, k: 0.3, t0: -0.8, sd: 0.1}
    length_weight: {a: 1e-05}
    maturity: {l50: 25, l75: 30}
    natural_mortality: [0.463, 0.217, 0.431, 0.406, 0.457, 0.353]
    initial_numbers:
      a0: [478.0, 1140.0, 858.0, 634.0, 1280.0, 832.0]
      a1: [697.0, 438.0, 1480.0, 654.0, 1270.0, 1050.0]
      a2: [401.0, 1220.0, 501.0, 838.0, 1270.0, 401.0]
    recruitment:
      model: beverton_holt
      a: 4
      b: 0.002
      sigma: 0.4
      areas: {a0: 0.4444444444444444, a1: 0.1111111111111111, a2: 0.4444444444444444}
      periods: {3: 0.32142857142857145, 1: 0.2857142857142857, 4: 0.17857142857142858, 2:
          0.21428571428571427}
fleets:
  f0:
    vessels: 10
    effort:
      days: 1580.0
      areas: {a0: 0.14285714285714285, a1: 0.2857142857142857, a2: 0.5714285714285714}
      periods: {1: 0.35714285714285715, 2: 0.35714285714285715, 3: 0.14285714285714285, 4:
          0.14285714285714285}
      displaced_to: anywhere
    riggings:
      trawl:
        mesh: 96.0
        catches:
          s0: {catchability: 0.000557}
      net:
        mesh: 72.6
        catches:
          s0: {catchability: 0.000227}
detail: [age, area, quota]
replicates: 2
seed: 803
regimes:
  managed:
    rules:
    - {rule: fixed_tac, stock: s0, tonnes: 5767.56}
    - {rule: multi_year_tac, stock: s0, years: 3, bulk: true}
    - {rule: multi_year_tac, stock: s0, years: 2, bulk: true}
