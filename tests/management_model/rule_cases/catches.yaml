- rule: {rule: fixed_tac, stock: cod, tonnes: 1500}
  changes: {stock: plaice, tonnes: 1000}

- rule: {rule: precautionary_ramp, stock: cod}
  changes: {stock: plaice, fpa: 0.3, blim: 2000, bpa: 9000}

- rule: {rule: ices_msy, stock: cod, blim: 14000}
  changes: {stock: plaice, blim: 2000, below_blim: close}
- rule: {rule: ices_msy, stock: cod}
  changes: {fmsy: 0.2, btrigger: 20000}

- before: &advice [{rule: ices_msy, stock: cod}, {rule: ices_msy, stock: plaice}]
  rule: {rule: tac_change_limit, stock: cod}
  changes: {stock: plaice, down: 0.3, initial: 1000, lapses_below: b0}
- before: *advice
  rule: {rule: tac_change_limit, stock: cod, initial: 500}
  changes: {up: 0.3}

- before: *advice
  rule: {rule: tac_bounds, stock: cod, times: 0.9}
  changes: {stock: plaice, times: 0.8, at_least: 3000, at_most: 500}

- before: *advice
  rule: {rule: companion_tac, stock: cod, companions: plaice}
  changes: {ratios: {plaice: 2}, follow: strongest}
- world: &three_stocks
    stocks:
      sole:
        ages: {first: 1, last: 2}
        weight: 1
        maturity: 1
        natural_mortality: 0.2
        initial_numbers: {north: [500, 500]}
        recruitment: {model: constant, mean: 500, areas: {north: 1}}
        price: 8
    fleets: {netters: {riggings: {fine: {catches: {sole: {catchability: 5e-4}}}}}}
  before:
    - {rule: fixed_tac, stock: cod, tonnes: 2000}
    - {rule: fixed_tac, stock: plaice, tonnes: 500}
    - {rule: fixed_tac, stock: sole, tonnes: 20}
  rule: {rule: companion_tac, stock: cod, companions: plaice}
  changes: {stock: sole, companions: sole}

- before: *advice
  rule: {rule: multi_year_tac, stock: cod, years: 3}
  changes: {stock: plaice, years: 2, bulk: true}
