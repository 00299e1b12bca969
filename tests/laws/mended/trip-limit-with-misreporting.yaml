# complying_fleets_keep_to_their_quotas
years: {first: 2010, last: 2015}
periods: 4
areas: [a0, a1, a2]
neighbours: {}
ports:
  harbour: {}
stocks:
  s0:
    ages: {first: 2, last: 5}
    growth: {linf: 90, k: 0.3, t0: -0.8, sd: 0.1}
    length_weight: {a: 1e-05}
    maturity: {l50: 25, l75: 30}
    natural_mortality: [0.176, 0.317, 0.367, 0.374]
    initial_numbers:
      a1: [617.0, 809.0, 310.0, 593.0]
      a0: [1280.0, 285.0, 562.0, 1170.0]
      a2: [212.0, 1050.0, 707.0, 1330.0]
    recruitment:
      model: beverton_holt
      a: 4
      b: 0.002
      sigma: 0.4
      areas: {a1: 0.42857142857142855, a0: 0.21428571428571427, a2: 0.35714285714285715}
      periods: {3: 1.0}
    reference_points: {blim: 9815.5, bpa: 15704.800000000001, btrigger: 17667.9, bmsy: 23557.2, b0:
        58893.0, fmsy: 0.2, fpa: 0.3, flim: 0.5}
    price: [1.15, 1.08125, 1.7249999999999999, 1.9600000000000002]
fleets:
  f0:
    country: south
    vessels: 10
    effort:
      days: 2020.0
      areas: {a1: 0.3333333333333333, a2: 0.3333333333333333, a0: 0.3333333333333333}
      periods: {1: 0.2916666666666667, 2: 0.25, 3: 0.2916666666666667, 4: 0.16666666666666666}
      displaced_to: anywhere
    riggings:
      trawl:
        mesh: 67.4
        catches:
          s0: {catchability: 0.00029}
  f1:
    country: south
    gear: towed
    vessels: 10
    effort:
      days: 1520.0
      areas: {a0: 0.3125, a1: 0.125, a2: 0.5625}
      periods: {1: 0.26666666666666666, 2: 0.2, 3: 0.2, 4: 0.3333333333333333}
      displaced_to: neighbours
    riggings:
      trawl:
        mesh: 99.0
        catches:
          s0: {catchability: 0.000559}
      net:
        mesh: 83.8
        catches:
          s0: {catchability: 0.000396}
    misreporting:
      share: {2010: 0.541}
detail: [age, area, quota]
replicates: 3
seed: 59
regimes:
  managed:
    assessment: {method: perfect}
    rules:
    - {rule: trip_limit, stock: s0, tonnes: 0.526}
    - {rule: fixed_tac, stock: s0, tonnes: 3474.567}
