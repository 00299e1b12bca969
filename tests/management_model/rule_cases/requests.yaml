- rule: {rule: ices_msy, stock: cod, blim: 1e6, below_blim: fixed}
  changes: {low_share: 0.5}

- before: &tacs
    - {rule: fixed_tac, stock: cod, tonnes: 500}
    - {rule: fixed_tac, stock: plaice, tonnes: 10000}
  rule: {rule: prescribed_banking, stock: cod, sequence: [-0.1, 0.1]}
  changes: {stock: plaice, sequence: [0.1], start: [0.2], lapses_below: 1e9}

- before: *tacs
  rule: {rule: tac_exemption, stock: cod, fleets: trawlers}
  changes: {stock: plaice, fleets: netters}
- before: *tacs
  rule: {rule: tac_exemption, stock: cod, countries: DK}
  changes: {countries: NO}
- before: *tacs
  rule: {rule: tac_exemption, stock: cod, gears: trawl}
  changes: {gears: gillnet}
- before: *tacs
  rule: {rule: tac_exemption, stock: cod, sizes: large}
  changes: {sizes: small}
- before: *tacs
  rule: {rule: tac_exemption, stock: cod, characteristics: {engine_power: {at_least: 221}}}
  changes: {characteristics: {engine_power: {below: 221}}}
- before: *tacs
  rule: {rule: tac_exemption, stock: cod, exempt: {fleets: netters}}
  changes: {exempt: {fleets: trawlers}}
