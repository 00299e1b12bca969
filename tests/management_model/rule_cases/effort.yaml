- rule: {rule: days_at_sea, days: 20}
  changes:
    days: 10
    periods: 1
    per: fleet
    characteristic: engine_power
    extra_days: {stocks: plaice, below: 0.9, days: 5}
- rule: {rule: days_at_sea, days_per_period: 10}
  changes: {days_per_period: [10, 20], periods: 2}

- before: [&buy_back {rule: decommissioning, share: 0.2}]
  rule: {rule: days_at_sea, days: 20}
  changes: {recovered_days: {after_buy_backs: true}}

- rule: {rule: effort_allotment, days: 2000}
  changes: {days: 1000, per: country, characteristic: engine_power}

- rule: {rule: effort_cut, cut: 0.3}
  changes: {cut: 0.5}

- rule: {rule: stepwise_effort_cuts, cut_while: {stock: cod, below: b0}}
  changes: {cut: 0.2, floor: 0.8, cut_while: {stock: cod, below: 10}}
- rule: {rule: stepwise_effort_cuts, cut_while: {series: {steps: {2010: 1, 2014: 0}}, above: 0}}
  changes: {restore: 0.1}

- before: &advice [{rule: constant_f, stock: cod}, {rule: constant_f, stock: plaice}]
  rule: {rule: f_cubed, combine: weighted}
  changes: &compromise
    stocks: cod
    years: 3
    keep_tacs: true
    combine: maximum
    weigh_by: landings
    weights: {cod: 1, plaice: 9}

- before: *advice
  rule: {rule: common_effort_factor, combine: weighted}
  changes: *compromise

- before: *advice
  rule: {rule: fleet_effort_factors}
  changes: {stocks: cod, years: 3, keep_tacs: true, lowest: 0.6, highest: 0.26}

- before: &season [*advice, {rule: closure, from: 1 April, to: 30 June}]
  rule: {rule: f_cubed}
  changes: {closed_days: moved, by: area, weigh_riggings_by: landings}

- before: *season
  rule: {rule: common_effort_factor}
  changes: {closed_days: moved}

- before: *season
  rule: {rule: fleet_effort_factors}
  changes: {closed_days: moved}

- before:
    - {rule: constant_f, stock: cod, f: {steps: {2010: 0.2, 2014: 2}}}
    - {rule: common_effort_factor}
  rule: {rule: effort_change_limit}
  changes: {up: 0.3, down: 0.3}

- rule: {rule: eu_cod_plan_days, target_f: {cod: 0.3}, initial: 20}
  changes: {target_f: {cod: 2}, initial: 30, margin: 5, cut: 0.2}
- before: [*buy_back]
  rule: {rule: eu_cod_plan_days, target_f: {cod: 0.3}, initial: 20}
  changes:
    {extra_days: {stocks: plaice, below: 0.9, days: 5}, recovered_days: {after_buy_backs: true}}
