- rule: {rule: basket_tac, stocks: [cod, plaice], tonnes: 1500}
  changes: {stocks: [cod], tonnes: 1000, areas: north, held_as: pool}

- before: &tacs [{rule: fixed_tac, stock: cod, tonnes: 1200}, {rule: fixed_tac, stock: plaice, tonnes: 700}]
  rule: {rule: regional_tac, stock: cod, areas: [north], share: 0.1}
  changes: {stock: plaice, areas: [south], share: 0.2, held_as: pool}
- rule: {rule: regional_tac, stock: cod, areas: [north], tonnes: 300}
  changes: {tonnes: 200}

- before: *tacs
  rule: {rule: common_pool, stock: cod}
  changes: {stock: plaice}

- before: *tacs
  rule: {rule: close_after_quotas, count: 2}
  changes: {count: 1}

- world:
    fleets:
      trawlers: &discards
        riggings: {fine: &a_fifth {catches: {cod: {discards: 0.2}}}, coarse: *a_fifth}
      netters: *discards
  before: *tacs
  rule: {rule: landing_obligation, stock: cod}
  changes: {stock: plaice, de_minimis: 0.05}

- before: [{rule: fixed_tac, stock: cod, tonnes: {cycle: [20000, 500]}}, {rule: fixed_tac, stock: plaice, tonnes: 9000}]
  rule: {rule: banking_and_borrowing, stock: cod}
  changes: {stock: plaice, bank: 0.02, borrow: 0.2}

- rule: {rule: trip_limit, stock: cod, tonnes: 0.2}
  changes: {stock: plaice, tonnes: 0.1, trip_days: 2}

- before: *tacs
  rule: {rule: deemed_value, stock: cod, per_kg: 0.1}
  changes: {stock: plaice, per_kg: 0.2}

- world:
    fleets:
      liners:
        {country: NO, gear: gillnet, size: small, characteristics: {engine_power: 100}, vessels: 9,
         effort: {days: 900, areas: {south: 1}},
         riggings: {hooks: {catches: {cod: {catchability: 3e-4}, plaice: {catchability: 1e-4}}}}}
      seiners:
        {country: DK, gear: trawl, size: large, characteristics: {engine_power: 400}, vessels: 5,
         effort: {days: 500, areas: {north: 1}}, costs: {per_day: 900},
         riggings: {seine: {catches: {cod: {catchability: 2e-4}, plaice: {catchability: 5e-4}}}}}
  before: *tacs
  rule: {rule: quota_trading}
  changes: {stocks: cod, packages: true, transfer: sale, fleets: [trawlers, netters]}
- before: *tacs
  rule: {rule: quota_trading, transfer: sale}
  changes: {interest: 0.05}

- rule: {rule: regional_tac, stock: cod, areas: north, tonnes: 500}
  changes: {rights: historic}
