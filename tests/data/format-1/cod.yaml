# A scenario in format 1, and the source of the stored run. Every figure is invented.
format: 1
title: A stored run
years: {first: 2010, last: 2015}
replicates: 3
seed: 4

stocks:
  cod:
    ages: {first: 1, last: 3}
    weight: weights.csv
    maturity: [0, 1, 1]
    natural_mortality: 0.2
    initial_numbers: [1000, 500, 250]
    recruitment: {model: constant, mean: 1000, sigma: 0.5}
    reference_points: {blim: 1800, bpa: 2500, fpa: 0.4, fmsy: 0.3, btrigger: 2500}
    price: 2

fleets:
  boats:
    vessels: 10
    max_days: 200
    effort: {days: 1000}
    riggings:
      net:
        catches:
          cod: {catchability: 5e-4}

regimes:
  open: {}
  msy:
    assessment: {method: perfect}
    rules:
      - {rule: ices_msy, stock: cod}
  own:
    rules:
      - {rule: round_tac, stock: cod, hundreds: 4}

sweep:
  m: {set: stocks.cod.natural_mortality, values: {low: 0.2, high: 0.4}, weights: [3, 1]}
