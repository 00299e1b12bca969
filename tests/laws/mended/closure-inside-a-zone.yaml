# slack_limits_on_areas_change_nothing
years: {first: 2010, last: 2015}
areas: [a0, a1, a2]
neighbours: {a1: a2}
ports:
  harbour: {}
stocks:
  s0:
    ages: {first: 1, last: 4}
    growth: {linf: 90, k: 0.3, t0: -0.8, sd: 0.1}
    length_weight: {a: 1e-05}
    maturity: {l50: 25, l75: 30}
    natural_mortality: [0.392, 0.127, 0.242, 0.254]
    initial_numbers:
      a0: [521.0, 1260.0, 1390.0, 374.0]
      a1: [1350.0, 836.0, 420.0, 370.0]
      a2: [999.0, 1400.0, 453.0, 1070.0]
    recruitment:
      model: beverton_holt
      a: 4
      b: 0.002
      sigma: 0.4
      areas: {a0: 0.8, a1: 0.1, a2: 0.1}
      periods: {1: 1.0}
    reference_points: {blim: 8578.5, bpa: 13725.6, btrigger: 15441.300000000001, bmsy:
        20588.399999999998, b0: 51471.0, fmsy: 0.2, fpa: 0.3, flim: 0.5}
  s1:
    ages: {first: 0, last: 5}
    growth: {linf: 90, k: 0.3, t0: -0.8, sd: 0.1}
    length_weight: {a: 1e-05}
    maturity: {l50: 25, l75: 30}
    natural_mortality: [0.226, 0.457, 0.22, 0.452, 0.304, 0.108]
    initial_numbers:
      a0: [392.0, 605.0, 867.0, 465.0, 1160.0, 1220.0]
      a1: [1270.0, 1440.0, 650.0, 497.0, 1120.0, 530.0]
      a2: [367.0, 549.0, 1140.0, 1050.0, 811.0, 370.0]
    recruitment:
      model: beverton_holt
      a: 4
      b: 0.002
      sigma: 0.4
      areas: {a0: 0.2222222222222222, a1: 0.3333333333333333, a2: 0.4444444444444444}
      periods: {1: 1.0}
  s2:
    ages: {first: 0, last: 1}
    growth: {linf: 90, k: 0.3, t0: -0.8, sd: 0.1}
    length_weight: {a: 1e-05}
    maturity: {l50: 25, l75: 30}
    natural_mortality: [0.204, 0.164]
    initial_numbers:
      a0: [771.0, 629.0]
      a1: [910.0, 1110.0]
      a2: [464.0, 630.0]
    recruitment:
      model: beverton_holt
      a: 4
      b: 0.002
      sigma: 0.4
      areas: {a0: 0.3181818181818182, a1: 0.3181818181818182, a2: 0.36363636363636365}
      periods: {1: 1.0}
fleets:
  f0:
    vessels: 10
    effort:
      days: 1030.0
      areas: {a0: 0.16666666666666666, a1: 0.25, a2: 0.5833333333333334}
      periods: {1: 1.0}
      displaced_to: neighbours
    riggings:
      trawl:
        mesh: 68.1
        catches:
          s2: {catchability: 0.000582}
  f1:
    vessels: 10
    effort:
      days: 1030.0
      areas: {a0: 0.16666666666666666, a1: 0.25, a2: 0.5833333333333334}
      periods: {1: 1.0}
      displaced_to: neighbours
    riggings:
      trawl:
        mesh: 68.1
        catches:
          s2: {catchability: 0.000582}
          s0: {catchability: 0.000219}
detail: [age, area, quota]
replicates: 2
seed: 30
regimes:
  managed:
    assessment: {method: perfect}
    rules:
    - {rule: fixed_tac, stock: s0, tonnes: 2370.6800000000003}
    - rule: closure
      areas: [a2, a0]
      from: 28 December
    - rule: days_at_sea
      areas: [a2]
      days: {f0: 200, f1: 20}
