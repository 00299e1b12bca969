- rule: {rule: tax, rate: 0.1}
  changes: {rate: 0.2, of: day_costs, per_tonne: 20, per_day: 50, per_vessel: 1000}
- rule: {rule: subsidy, rate: 0.1}
  changes: {rate: 0.2, of: day_costs, per_tonne: 20, per_day: 50, per_vessel: 1000}
- rule: {rule: licence_fee, per_vessel: 2000}
  changes: {per_vessel: 3000}
- rule: {rule: intervention_price, stock: cod, price: 3.5}
  changes: {stock: plaice, price: 4}

- rule: {rule: capacity_limit, of_initial: 0.9}
  changes: {of_initial: 0.8, characteristic: engine_power, per: fleet, excess: stays, replace_decommissioned: true}
  before: &buy_back [{rule: decommissioning, share: 0.1, during: {first: 2014}}]
  world: &renewing
    fleets:
      trawlers:
        dynamics: {attrition: {model: given, share: 0.05}, investment: {model: given, vessels: 3}}
      netters:
        dynamics: {attrition: {model: given, share: 0.1}, investment: {model: given, vessels: 3}}
- rule: {rule: capacity_limit, at_most: 25}
  changes: {at_most: 20}
- rule: {rule: licences, number: 12}
  changes: {number: 10, per: fleet, excess: stays, replace_decommissioned: true}
  before: *buy_back
  world: *renewing
- rule: {rule: entry_exit}
  changes: {ratio: 0.5, characteristic: engine_power, per: fleet, replace_decommissioned: true}
  before: *buy_back
  world: *renewing

- rule: {rule: decommissioning, share: 0.2, payment: 100000}
  changes:
    {share: 0.1, vessels: 1, voluntary: true, from_age: 20, period: 2, payment: 50000,
     depreciation: 0.03, crew_payment: 5000}
  world:
    fleets:
      trawlers: &willing
        crew: 3
        vessel_ages: {5: 1, 25: 1}
        dynamics: {decommissioning: {model: given, share: 0.05}}
      netters: *willing

- world:
    fleets:
      trawlers: &offends
        misreporting: {share: 0.2}
        compliance: {infringement: 0.3, illegal_discards: 0.5}
        riggings: {fine: {catches: {cod: {discards: 0.2}}}}
      netters: *offends
  before: [{rule: closure, areas: north, effort: lost}, {rule: landing_obligation, stock: cod}]
  rule: {rule: control, spending: 1e5, halving_cost: 4e5, misreporting_fine: 2}
  changes:
    {spending: 2e5, detection: 0.1, halving_cost: 1e5, misreporting_fine: 4, discarding_fine: 1,
     infringement_fine: 500}
