# complying_fleets_keep_to_their_quotas
years: {first: 2010, last: 2015}
periods: 2
areas: [a0, a1, a2]
ports:
  harbour: {}
stocks:
  s0:
    ages: {first: 0, last: 2}
    growth: {linf: 90, k: 0.3, t0: -0.8, sd: 0.1}
    length_weight: {a: 1e-05}
    maturity: {l50: 25, l75: 30}
    natural_mortality: [0.423, 0.266, 0.487]
    initial_numbers:
      a1: [1060.0, 254.0, 660.0]
    recruitment:
      model: beverton_holt
      a: 4
      b: 0.002
      sigma: 0.4
      areas: {a1: 1.0}
      periods: {2: 0.3076923076923077, 1: 0.6923076923076923}
  s1:
    ages: {first: 2, last: 5}
    growth: {linf: 90, k: 0.3, t0: -0.8, sd: 0.1}
    length_weight: {a: 1e-05}
    maturity: {l50: 25, l75: 30}
    natural_mortality: [0.105, 0.286, 0.18, 0.371]
    initial_numbers:
      a0: [427.0, 320.0, 1230.0, 1340.0]
      a1: [334.0, 932.0, 684.0, 681.0]
      a2: [477.0, 496.0, 1390.0, 678.0]
    recruitment:
      model: beverton_holt
      a: 4
      b: 0.002
      sigma: 0.4
      areas: {a0: 0.47368421052631576, a1: 0.3157894736842105, a2: 0.21052631578947367}
      periods: {1: 1.0}
    price: [0.982, 1.185, 1.3125, 1.49275]
  s2:
    ages: {first: 1, last: 6}
    growth: {linf: 90, k: 0.3, t0: -0.8, sd: 0.1}
    length_weight: {a: 1e-05}
    maturity: {l50: 25, l75: 30}
    natural_mortality: [0.294, 0.243, 0.238, 0.435, 0.14, 0.217]
    initial_numbers:
      a1: [893.0, 937.0, 1200.0, 990.0, 598.0, 715.0]
    recruitment:
      model: beverton_holt
      a: 4
      b: 0.002
      sigma: 0.4
      areas: {a1: 1.0}
      periods: {1: 1.0}
    reference_points: {blim: 6764.0, bpa: 10822.400000000001, btrigger: 12175.2, bmsy:
        16233.599999999999, b0: 40584.0, fmsy: 0.2, fpa: 0.3, flim: 0.5}
    surveys:
      survey: {sigma: 0.2}
fleets:
  f0:
    vessels: 10
    effort:
      days: 372.0
      areas: {a0: 0.10526315789473684, a1: 0.42105263157894735, a2: 0.47368421052631576}
      periods: {1: 0.47058823529411764, 2: 0.5294117647058824}
      displaced_to: anywhere
    riggings:
      trawl:
        mesh: 97.6
        catches:
          s1: {catchability: 0.000433}
          s2: {catchability: 0.000336}
    costs: {per_day: 751.0, crew_share: 0.3}
  f1:
    vessels: 10
    effort:
      days: 1540.0
      areas: {a1: 0.6153846153846154, a2: 0.3076923076923077, a0: 0.07692307692307693}
      periods: {1: 0.5, 2: 0.5}
      displaced_to: anywhere
    riggings:
      trawl:
        mesh: 103.0
        catches:
          s1: {catchability: 0.00055}
    costs: {per_day: 899.0, crew_share: 0.3}
detail: [age, area, quota]
replicates: 3
seed: 115
regimes:
  managed:
    assessment:
      method: surplus_production
      stocks: [s2]
    rules:
    - {rule: fixed_tac, stock: s1, tonnes: 2538.172}
    - {rule: quota_trading, transfer: sale}
    - {rule: tax, per_day: 158.0}
