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
  changes: {stock: plaice, down: 0.3, initial: 1000, lapses_below: b0, only_above: b0}
- before: *advice
  rule: {rule: tac_change_limit, stock: cod, initial: 500}
  changes: {up: 0.3}

- before: *advice
  rule: {rule: tac_bounds, stock: cod, times: 0.9}
  changes: {stock: plaice, times: 0.8, at_least: 3000, at_most: 500}

- before: *advice
  rule: {rule: companion_tac, stock: cod, companions: plaice}
  changes: {ratios: {plaice: 2}, follow: strongest}
- world:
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

- rule: {rule: constant_f, stock: cod}
  changes: {stock: plaice, f: fpa}

- rule: {rule: broken_stick, stock: cod, limit: 3000, trigger: 30000}
  changes: {stock: plaice, f: 0.2, limit: 1000, trigger: 20000, f_below_limit: 0.1, biomass: total}
- rule: {rule: broken_stick, stock: cod, limit: 0.1, trigger: 0.9, relative_to: b0}
  changes: {relative_to: null, limit: 0.2}
- rule: {rule: broken_stick, stocks: [cod, plaice], trigger: blim, upper: 4000, f_above_upper: 0.4}
  changes: {stocks: cod, upper: b0, f_above_upper: fpa}

- rule: {rule: escapement, stock: cod, leave: 6000}
  changes: {stock: plaice, leave: blim, highest_f: 0.1, biomass: total, by_forecast: true}
- rule: {rule: escapement, stocks: [cod, plaice], leave: 0.2, relative_to: b0}
  changes: {stocks: cod, relative_to: null}

- world: &surveyed
    stocks: {cod: {surveys: {acoustic: {measures: biomass}}}}
  before: &loose [{rule: fixed_tac, stock: cod, tonnes: 9000}]
  rule: {rule: catch_rate_trend, stock: cod, years: 2}
  changes: {stock: plaice, index: acoustic, years: 3, gain: 2}

- world: *surveyed
  before: *loose
  rule: {rule: two_over_three, stock: cod, recent: 1, earlier: 1}
  changes: {stock: plaice, index: acoustic, recent: 2, earlier: 2, cap: 0.01, buffer: 0.2}
- rule: {rule: two_over_three, stock: cod, recent: 1, earlier: 1}
  changes: {initial: 1000}

- before: *loose
  rule: {rule: eu_cod_plan, stock: cod, target_f: 0.3, high_f: 2}
  changes: {stock: plaice, target_f: 1, cut: 0.3, initial: 6000}
- rule: {rule: eu_cod_plan, stock: cod, target_f: 0.3, high_f: 4, cut: 0.5, initial: 6000}
  changes: {high_f: 0.4, down: 0.3}
- rule: {rule: eu_cod_plan, stock: cod, target_f: 0.3, high_f: 2, initial: 500}
  changes: {up: 0.3}

- world: {fleets: {netters: {effort: {days: {steps: {2010: 2000, 2011: 1000}}}}}}
  before: *advice
  rule: {rule: relative_stability, basis: effort}
  changes:
    {stocks: cod, basis: value, years: 1, reference_years: {last: 2010}, discount: 0.5}
- before: *advice
  rule: {rule: relative_stability, areas: north}
  changes: {areas: south, riggings: fine, periods: 1}

- before: *advice
  rule: {rule: fixed_shares, stock: cod, by_fleet: {trawlers: 0.5, netters: 0.5}}
  changes: {stock: plaice, by_fleet: {trawlers: 1}}
- before: *advice
  rule: {rule: fixed_shares, stock: cod, by_country: {DK: 0.5, NO: 0.5}}
  changes: {by_country: {DK: 0.8, NO: 0.2}}
