# replicates_are_independent
years: {first: 2010, last: 2015}
periods: 4
areas: [a0]
ports:
  harbour: {}
stocks:
  s0:
    ages: {first: 0, last: 2}
    growth: {linf: 90, k: 0.3, t0: -0.8, sd: 0.1}
    length_weight: {a: 1e-05}
    maturity: {l50: 25, l75: 30}
    natural_mortality: [0.136, 0.264, 0.335]
    initial_numbers:
      a0: [805.0, 374.0, 745.0]
    recruitment:
      model: beverton_holt
      a: 4
      b: 0.002
      sigma: 0.4
      areas: {a0: 1.0}
      periods: {2: 1.0}
    price: [0.903, 1.375, 1.356]
  s1:
    ages: {first: 0, last: 5}
    growth: {linf: 90, k: 0.3, t0: -0.8, sd: 0.1}
    length_weight: {a: 1e-05}
    maturity: {l50: 25, l75: 30}
    natural_mortality: [0.408, 0.276, 0.393, 0.177, 0.17, 0.258]
    initial_numbers:
      a0: [1260.0, 536.0, 1170.0, 712.0, 272.0, 552.0]
    recruitment:
      model: beverton_holt
      a: 4
      b: 0.002
      sigma: 0.4
      areas: {a0: 1.0}
      periods: {2: 0.5, 3: 0.4444444444444444, 1: 0.05555555555555555}
    reference_points: {blim: 2813.5, bpa: 4501.6, btrigger: 5064.3, bmsy: 6752.4, b0: 16881.0, fmsy:
        0.2, fpa: 0.3, flim: 0.5}
  s2:
    ages: {first: 1, last: 2}
    growth: {linf: 90, k: 0.3, t0: -0.8, sd: 0.1}
    length_weight: {a: 1e-05}
    maturity: {l50: 25, l75: 30}
    natural_mortality: [0.305, 0.354]
    initial_numbers:
      a0: [361.0, 1430.0]
    recruitment:
      model: beverton_holt
      a: 4
      b: 0.002
      sigma: 0.4
      areas: {a0: 1.0}
      periods: {4: 0.4166666666666667, 2: 0.25, 1: 0.3333333333333333}
    price: [1.17, 1.4874999999999998]
fleets:
  f0:
    vessels: 10
    effort:
      days: 1820.0
      areas: {a0: 1.0}
      periods: {1: 0.36363636363636365, 2: 0.4090909090909091, 3: 0.13636363636363635, 4:
          0.09090909090909091}
      displaced_to: anywhere
    riggings:
      trawl:
        mesh: 110.0
        catches:
          s1: {catchability: 0.000146}
          s0: {catchability: 0.000511}
    costs: {per_day: 379.0}
    dynamics: {}
  f1:
    vessels: 10
    effort:
      days: 1120.0
      areas: {a0: 1.0}
      periods: {1: 0.3333333333333333, 2: 0.25925925925925924, 3: 0.1111111111111111, 4:
          0.2962962962962963}
      displaced_to: anywhere
    riggings:
      trawl:
        mesh: 78.8
        catches:
          s0: {catchability: 0.00017}
    costs: {}
detail: [age, area, quota]
replicates: 3
seed: 454
regimes:
  managed:
    assessment:
      method: perfect
      beliefs:
        landings_weight: {bias: 0.0577}
        maturity: {bias: 0.553}
    rules:
    - {rule: fixed_tac, stock: s2, tonnes: 834.75}
    - rule: closure
      when: {indicator: forecast_ssb, stock: s2, below: 1045.3609999999999}
