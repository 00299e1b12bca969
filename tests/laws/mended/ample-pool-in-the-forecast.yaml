# slack_limits_on_areas_change_nothing
years: {first: 2010, last: 2015}
areas: [a0]
ports:
  harbour: {}
stocks:
  s0:
    ages: {first: 1, last: 3}
    growth: {linf: 90, k: 0.3, t0: -0.8, sd: 0.1}
    length_weight: {a: 1e-05}
    maturity: {l50: 25, l75: 30}
    natural_mortality: [0.23, 0.232, 0.123]
    initial_numbers:
      a0: [1100.0, 1490.0, 809.0]
    recruitment:
      model: beverton_holt
      a: 4
      b: 0.002
      sigma: 0.4
      areas: {a0: 1.0}
      periods: {1: 1.0}
    price: [1.09, 1.4249999999999998, 1.6949999999999998]
  s1:
    ages: {first: 0, last: 4}
    growth: {linf: 90, k: 0.3, t0: -0.8, sd: 0.1}
    length_weight: {a: 1e-05}
    maturity: {l50: 25, l75: 30}
    natural_mortality: [0.491, 0.145, 0.164, 0.108, 0.12]
    initial_numbers:
      a0: [250.0, 659.0, 412.0, 603.0, 1410.0]
    recruitment:
      model: beverton_holt
      a: 4
      b: 0.002
      sigma: 0.4
      areas: {a0: 1.0}
      periods: {1: 1.0}
    price: [1.03, 1.115, 1.3980000000000001, 1.5715000000000001, 1.92]
fleets:
  f0:
    vessels: 10
    effort:
      days: 593.0
      areas: {a0: 1.0}
      periods: {1: 1.0}
      displaced_to: anywhere
    riggings:
      trawl:
        mesh: 63.4
        catches:
          s1: {catchability: 0.00013}
    costs: {per_day: 639.0, per_vessel: 26200.0, crew_share: 0.3}
    behaviour:
    - {model: cut_after_losses, factor: 0.19}
  f1:
    vessels: 10
    effort:
      days: 1250.0
      areas: {a0: 1.0}
      periods: {1: 1.0}
      displaced_to: anywhere
    riggings:
      trawl:
        mesh: 110.0
        catches:
          s0: {catchability: 0.000369}
          s1: {catchability: 0.000254}
      net:
        mesh: 68.3
        catches:
          s1: {catchability: 0.000405}
detail: [age, area, quota]
replicates: 2
seed: 132
regimes:
  managed:
    assessment: {method: perfect}
    rules:
    - {rule: constant_f, stock: s1, f: 0.497}
    - rule: effort_cut
      cut: {2010: 0.109}
