# baskets_and_regional_quotas_hold
years: {first: 2010, last: 2015}
areas: [a0, a1]
neighbours: {}
ports:
  harbour: {}
stocks:
  s0:
    ages: {first: 2, last: 3}
    growth: {linf: 90, k: 0.3, t0: -0.8, sd: 0.1}
    length_weight: {a: 1e-05}
    maturity: {l50: 25, l75: 30}
    natural_mortality: [0.125, 0.24]
    initial_numbers:
      a0: [862.0, 979.0]
      a1: [841.0, 719.0]
    recruitment:
      model: beverton_holt
      a: 4
      b: 0.002
      sigma: 0.4
      areas: {a0: 0.5, a1: 0.5}
      periods: {1: 1.0}
    migration:
    - {from: a0, to: a1, fraction: 0.376}
    - {from: a1, to: a0, fraction: 0.194}
    reference_points: {blim: 3082.5, bpa: 4932.0, btrigger: 5548.5, bmsy: 7398.0, b0: 18495.0, fmsy:
        0.2, fpa: 0.3, flim: 0.5}
fleets:
  f0:
    vessels: 10
    effort:
      days: 1670.0
      areas: {a0: 0.6, a1: 0.4}
      periods: {1: 1.0}
      displaced_to: neighbours
    riggings:
      trawl:
        mesh: 120.0
        catches:
          s0: {catchability: 0.000386}
  f1:
    vessels: 10
    effort:
      days: 472.0
      areas: {a0: 0.5, a1: 0.5}
      periods: {1: 1.0}
      displaced_to: anywhere
    riggings:
      trawl:
        mesh: 86.5
        catches:
          s0: {catchability: 0.000372}
      net:
        mesh: 67.3
        catches:
          s0:
            catchability: 0.000313
            selectivity: {factor: 0.3, range: 8}
    compliance:
      separate:
        areas: [a1]
detail: [age, area, quota]
replicates: 2
seed: 28
regimes:
  managed:
    assessment: {method: perfect}
    rules:
    - {rule: fixed_tac, stock: s0, tonnes: 982.1139999999999}
    - rule: regional_tac
      stock: s0
      areas: [a1]
      share: 0.499
    - {rule: trip_limit, stock: s0, tonnes: 1.66}
