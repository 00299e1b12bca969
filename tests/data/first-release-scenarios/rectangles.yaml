years: {first: 2020, last: 2024}
replicates: 2
areas: [37000000000.0, 38000000000.0, 37F0]
stocks:
  ple:
    ages: {first: 1, last: 3}
    weight: [0.1, 0.3, 0.6]
    maturity: [0, 1, 1]
    natural_mortality: 0.1
    initial_numbers: {37000000000.0: 1000, 38000000000.0: 1000, 37F0: 1000}
    recruitment:
      model: constant
      mean: 3000
      areas: {37000000000.0: 0.3, 38000000000.0: 0.3, 37F0: 0.4}
fleets:
  beam:
    vessels: 10
    effort:
      days_by_area: {37000000000.0: 100, 38000000000.0: 200, 37F0: 300}
    riggings:
      bt:
        catches:
          ple: {catchability: 0.001}
regimes:
  open: {}
  wind:
    rules:
    - rule: closure
      areas: [37000000000.0]
seed: 1
