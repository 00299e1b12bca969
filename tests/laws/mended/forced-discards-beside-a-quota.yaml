# complying_fleets_keep_to_their_quotas
years: {first: 2010, last: 2015}
periods: 2
areas: [a0, a1, a2]
ports:
  harbour: {}
stocks:
  s0:
    ages: {first: 1, last: 3}
    growth: {linf: 90, k: 0.3, t0: -0.8, sd: 0.1}
    length_weight: {a: 1e-05}
    maturity: {l50: 25, l75: 30}
    natural_mortality: [0.105, 0.206, 0.463]
    initial_numbers:
      a1: [1320.0, 280.0, 1200.0]
      a0: [219.0, 317.0, 333.0]
    recruitment:
      model: beverton_holt
      a: 4
      b: 0.002
      sigma: 0.4
      areas: {a1: 0.5, a0: 0.5}
      periods: {2: 1.0}
    migration:
    - {from: a1, to: a0, fraction: 0.0107}
    - {from: a0, to: a1, fraction: 0.34}
    discards_weight: 0.1
  s1:
    ages: {first: 1, last: 2}
    growth: {linf: 90, k: 0.3, t0: -0.8, sd: 0.1}
    length_weight: {a: 1e-05}
    maturity: {l50: 25, l75: 30}
    natural_mortality: [0.412, 0.184]
    initial_numbers:
      a2: [728.0, 1100.0]
      a0: [474.0, 371.0]
    recruitment:
      model: beverton_holt
      a: 4
      b: 0.002
      sigma: 0.4
      areas: {a2: 0.8888888888888888, a0: 0.1111111111111111}
      periods: {2: 0.8888888888888888, 1: 0.1111111111111111}
  s2:
    ages: {first: 1, last: 4}
    growth: {linf: 90, k: 0.3, t0: -0.8, sd: 0.1}
    length_weight: {a: 1e-05}
    maturity: {l50: 25, l75: 30}
    natural_mortality: [0.361, 0.183, 0.253, 0.379]
    initial_numbers:
      a1: [1260.0, 1150.0, 881.0, 947.0]
      a0: [1110.0, 802.0, 433.0, 842.0]
    recruitment:
      model: beverton_holt
      a: 4
      b: 0.002
      sigma: 0.4
      areas: {a1: 0.5454545454545454, a0: 0.45454545454545453}
      periods: {1: 0.25, 2: 0.75}
    price: [1.01, 1.055, 1.251, 1.855]
fleets:
  f0:
    vessels: 10
    effort:
      days: 1990.0
      areas: {a0: 0.16666666666666666, a1: 0.3333333333333333, a2: 0.5}
      periods: {1: 0.75, 2: 0.25}
      displaced_to: anywhere
    riggings:
      trawl:
        mesh: 95.5
        catches:
          s0: {catchability: 0.000333}
      net:
        mesh: 97.8
        catches:
          s0: {catchability: 0.000531}
  f1:
    vessels: 10
    effort:
      days: 510.0
      areas: {a0: 0.3333333333333333, a1: 0.3333333333333333, a2: 0.3333333333333333}
      periods: {1: 0.9, 2: 0.1}
      displaced_to: anywhere
    riggings:
      trawl:
        mesh: 99.1
        catches:
          s0:
            catchability: 0.000561
            discards:
              model: forced
              tonnes_by_area: {a1: 47.726}
              periods:
                period: [0.4, 0.6]
          s1: {catchability: 0.000236}
    behaviour:
    - {model: logistic_effort, most_days: 133.0, steepness: 0.844}
  f2:
    vessels: 10
    effort:
      days: 1550.0
      areas: {a2: 1.0}
      periods: {1: 0.5454545454545454, 2: 0.45454545454545453}
      displaced_to: anywhere
    riggings:
      trawl:
        mesh: 104.0
        catches:
          s2: {catchability: 0.000139}
detail: [age, area, quota]
replicates: 3
seed: 210
regimes:
  managed:
    assessment: {method: perfect}
    rules:
    - {rule: fixed_tac, stock: s0, tonnes: 455.83200000000005}
