# complying_fleets_keep_to_their_quotas
years: {first: 2010, last: 2015}
areas: [a0, a1, a2]
neighbours: {}
ports:
  harbour: {}
stocks:
  s0:
    ages: {first: 0, last: 3}
    growth: {linf: 90, k: 0.3, t0: -0.8, sd: 0.1}
    length_weight: {a: 1e-05}
    maturity: {l50: 25, l75: 30}
    natural_mortality: [0.37, 0.424, 0.338, 0.43]
    initial_numbers:
      a0: [535.0, 356.0, 1230.0, 1270.0]
      a1: [763.0, 399.0, 774.0, 993.0]
      a2: [733.0, 734.0, 1030.0, 1260.0]
    recruitment:
      model: beverton_holt
      a: 4
      b: 0.002
      sigma: 0.4
      areas: {a0: 0.4444444444444444, a1: 0.3333333333333333, a2: 0.2222222222222222}
      periods: {1: 1.0}
  s1:
    ages: {first: 1, last: 6}
    growth: {linf: 90, k: 0.3, t0: -0.8, sd: 0.1}
    length_weight: {a: 1e-05}
    maturity: {l50: 25, l75: 30}
    natural_mortality: [0.465, 0.353, 0.238, 0.162, 0.41, 0.339]
    initial_numbers:
      a0: [1490.0, 515.0, 817.0, 868.0, 669.0, 634.0]
      a1: [621.0, 579.0, 585.0, 1150.0, 1140.0, 638.0]
      a2: [1420.0, 1010.0, 1030.0, 245.0, 1480.0, 315.0]
    recruitment:
      model: beverton_holt
      a: 4
      b: 0.002
      sigma: 0.4
      areas: {a0: 0.125, a1: 0.3125, a2: 0.5625}
      periods: {1: 1.0}
    price: [0.861, 1.10375, 1.302, 1.5365, 2.4, 2.475]
fleets:
  f0:
    vessels: 10
    effort:
      days: 960.0
      areas: {a0: 0.15384615384615385, a1: 0.5384615384615384, a2: 0.3076923076923077}
      periods: {1: 1.0}
      displaced_to: neighbours
    riggings:
      trawl:
        mesh: 69.5
        catches:
          s1: {catchability: 0.000248}
      net:
        mesh: 109.0
        catches:
          s0: {catchability: 0.000419}
  f1:
    vessels: 10
    effort:
      days: 559.0
      areas: {a0: 0.5714285714285714, a1: 0.35714285714285715, a2: 0.07142857142857142}
      periods: {1: 1.0}
      displaced_to: anywhere
    riggings:
      trawl:
        mesh: 96.2
        catches:
          s0: {catchability: 0.000443}
      net:
        mesh: 106.0
        catches:
          s0: {catchability: 0.000442}
  f2:
    vessels: 10
    effort:
      days: 1330.0
      areas: {a2: 0.6153846153846154, a0: 0.23076923076923078, a1: 0.15384615384615385}
      periods: {1: 1.0}
      displaced_to: anywhere
    riggings:
      trawl:
        mesh: 107.0
        catches:
          s1:
            catchability: 0.000225
            discards:
              model: combined
              practices:
              - {model: forced, tonnes: 473.856}
detail: [age, area, quota]
replicates: 3
seed: 774
regimes:
  managed:
    assessment: {method: perfect}
    rules:
    - {rule: constant_f, stock: s1, f: 0.328}
    - {rule: landing_obligation, stock: s1}
    - rule: fixed_shares
      stock: s1
      by_fleet: {f0: 0.36363636363636365, f1: 0.3181818181818182, f2: 0.3181818181818182}
