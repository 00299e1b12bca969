# replicates_are_independent
years: {first: 2010, last: 2015}
periods: 4
areas: [a0]
neighbours: {}
ports:
  harbour: {}
stocks:
  s0:
    ages: {first: 2, last: 5}
    growth: {linf: 90, k: 0.3, t0: -0.8, sd: 0.1}
    length_weight: {a: 1e-05}
    maturity: {l50: 25, l75: 30}
    natural_mortality: [0.191, 0.225, 0.47, 0.318]
    initial_numbers:
      a0: [1500.0, 1410.0, 471.0, 480.0]
    recruitment:
      model: beverton_holt
      a: 4
      b: 0.002
      sigma: 0.4
      areas: {a0: 1.0}
      periods: {3: 0.5294117647058824, 4: 0.23529411764705882, 2: 0.23529411764705882}
  s1:
    ages: {first: 2, last: 5}
    growth: {linf: 90, k: 0.3, t0: -0.8, sd: 0.1}
    length_weight: {a: 1e-05}
    maturity: {l50: 25, l75: 30}
    natural_mortality: [0.333, 0.308, 0.136, 0.319]
    initial_numbers:
      a0: [632.0, 1300.0, 851.0, 1160.0]
    recruitment:
      model: beverton_holt
      a: 4
      b: 0.002
      sigma: 0.4
      areas: {a0: 1.0}
      periods: {3: 1.0}
    reference_points: {blim: 4488.5, bpa: 7181.6, btrigger: 8079.3, bmsy: 10772.4, b0: 26931.0, fmsy:
        0.2, fpa: 0.3, flim: 0.5}
fleets:
  f0:
    vessels: 10
    max_days: 200
    effort:
      days: 1660.0
      areas: {a0: 1.0}
      periods: {1: 0.12, 2: 0.24, 3: 0.36, 4: 0.28}
      displaced_to: neighbours
    riggings:
      trawl:
        mesh: 114.0
        catches:
          s1:
            catchability: 0.000322
            selectivity: {factor: 0.3, range: 8}
      net:
        share: 0.2727272727272727
        mesh: 70.1
        catches:
          s1: {catchability: 0.000437}
    dynamics:
      withdrawal: {model: given, share: 0.397, period: 4}
  f1:
    vessels: 10
    max_days: 200
    effort:
      days: 1830.0
      areas: {a0: 1.0}
      periods: {1: 0.391304347826087, 2: 0.391304347826087, 3: 0.13043478260869565, 4:
          0.08695652173913043}
      displaced_to: anywhere
    riggings:
      trawl:
        mesh: 98.6
        catches:
          s1:
            catchability: 0.000279
            selectivity: {factor: 0.3, range: 8}
          s0:
            catchability: 0.000297
            selectivity: {factor: 0.3, range: 8}
    compliance: {response: hide}
  f2:
    vessels: 10
    max_days: 200
    effort:
      days: 1660.0
      areas: {a0: 1.0}
      periods: {1: 0.12, 2: 0.24, 3: 0.36, 4: 0.28}
      displaced_to: neighbours
    riggings:
      trawl:
        mesh: 114.0
        catches:
          s1:
            catchability: 0.000322
            selectivity: {factor: 0.3, range: 8}
      net:
        share: 0.2727272727272727
        mesh: 70.1
        catches:
          s1:
            catchability: 0.000437
            selectivity: {factor: 0.3, range: 8}
    dynamics:
      withdrawal: {model: given, share: 0.397, period: 4}
detail: [age, area, quota]
replicates: 3
seed: 380
regimes:
  managed:
    assessment: {method: perfect}
    rules:
    - rule: regional_tac
      stock: s0
      areas: [a0]
      tonnes: 4441.53
    - rule: trip_limit
      stock: s1
      fleets: [f0]
      phase_in: 2
      tonnes: 0.621
    - {rule: eu_cod_plan, stock: s0, target_f: 0.346, high_f: 0.711, cut: 0.285}
    - {rule: precautionary_ramp, stock: s1}
    - rule: basket_tac
      stocks: [s1, s0]
      held_as: pool
