# slack_rules_change_nothing
years: {first: 2010, last: 2015}
periods: 2
areas: [a0]
neighbours: {}
ports:
  harbour: {}
stocks:
  s0:
    ages: {first: 2, last: 6}
    growth: {linf: 90, k: 0.3, t0: -0.8, sd: 0.1}
    length_weight: {a: 1e-05}
    maturity: {l50: 25, l75: 30}
    natural_mortality: [0.404, 0.419, 0.421, 0.164, 0.494]
    initial_numbers:
      a0: [405.0, 993.0, 1080.0, 256.0, 341.0]
    recruitment:
      model: beverton_holt
      a: 4
      b: 0.002
      sigma: 0.4
      areas: {a0: 1.0}
      periods: {2: 0.5, 1: 0.5}
    reference_points: {blim: 4042.5, bpa: 6468.0, btrigger: 7276.5, bmsy: 9702.0, b0: 24255.0, fmsy: 
        0.2, fpa: 0.3, flim: 0.5}
  s1:
    ages: {first: 1, last: 2}
    growth: {linf: 90, k: 0.3, t0: -0.8, sd: 0.1}
    length_weight: {a: 1e-05}
    maturity: {l50: 25, l75: 30}
    natural_mortality: [0.265, 0.463]
    initial_numbers:
      a0: [1070.0, 314.0]
    recruitment:
      model: beverton_holt
      a: 4
      b: 0.002
      sigma: 0.4
      areas: {a0: 1.0}
      periods: {2: 0.38461538461538464, 1: 0.6153846153846154}
    price: [0.822, 1.065]
fleets:
  f0:
    vessels: 10
    effort:
      days: 883.0
      areas: {a0: 1.0}
      periods: {1: 0.5333333333333333, 2: 0.4666666666666667}
      displaced_to: neighbours
    riggings:
      trawl:
        mesh: 67.7
        catches:
          s0: {catchability: 0.000183}
  f1:
    country: north
    vessels: 10
    effort:
      days: 1150.0
      areas: {a0: 1.0}
      periods: {1: 0.7, 2: 0.3}
      displaced_to: anywhere
    riggings:
      trawl:
        mesh: 106.0
        catches:
          s1: {catchability: 0.000582}
    misreporting:
      share: 0.366
      as: {stock: s0}
detail: [age, area, quota]
replicates: 2
seed: 318
regimes:
  managed:
    assessment: {method: perfect}
    rules:
    - {rule: fixed_tac, stock: s0, tonnes: 1465.0}
