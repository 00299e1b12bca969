- rule: {rule: minimum_landing_size, stock: cod, length: 45}
  changes: {stock: plaice, length: 60, from: 1 March, to: 31 May}

- rule: {rule: minimum_mesh_size, mm: 130}
  changes: {mm: 140, from: 1 March, to: 31 May}

- rule: {rule: minimum_target_share, stocks: cod, share: 0.95}
  changes: {stocks: plaice, share: 0.99, from: 1 March, to: 31 May}
- rule: {rule: minimum_target_share, stocks: cod, share: 0.95, areas: north}
  changes: {response: move}

- rule: {rule: maximum_bycatch_share, stocks: cod, share: 0.05}
  changes: {stocks: plaice, share: 0.01, from: 1 March, to: 31 May}
- rule: {rule: maximum_bycatch_share, stocks: cod, share: 0.05, riggings: fine}
  changes: {response: change_rigging}

- rule: {rule: retention_ban, stocks: cod}
  changes: {stocks: plaice, from: 1 March, to: 31 May}
- rule: {rule: retention_ban, stocks: cod, areas: north}
  changes: {response: move}

- rule: {rule: closure, from: 1 March, to: 31 May}
  changes: {from: 1 April, to: 31 July, share: 0.5, fine: 100}
- rule: {rule: closure, areas: north}
  changes: {effort: lost}

- rule: {rule: rotating_closure, areas: [north, south]}
  changes:
    {areas: [south, north], years_each: 2, from: 1 April, to: 31 July, share: 0.5, effort: lost,
     fine: 100}
- world: {areas: [north, south, west]}
  rule: {rule: rotating_closure, areas: [north, south, west]}
  changes: {at_a_time: 2}

- rule: {rule: fishing_season, from: 1 March, to: 31 October}
  changes: {from: 1 April, to: 31 July, shortened_by: 0.2, share: 0.5, fine: 100}
- rule: {rule: fishing_season, areas: north, from: 1 March}
  changes: {effort: lost}

- before: &advice [{rule: ices_msy, stock: cod}, {rule: ices_msy, stock: plaice}]
  rule: {rule: closure_for_tac, stock: cod, from: 1 March, to: 31 May}
  changes:
    {stock: plaice, forgiven: 0.5, initial: 5000, from: 1 April, to: 31 July, share: 0.5, fine: 100}
- before: *advice
  rule: {rule: closure_for_tac, stock: cod, areas: north, from: 1 March, to: 31 May}
  changes: {effort: lost}

- rule:
    rule: ladder
    climb_while: {stock: cod, below: b0}
    rungs: [{rule: closure, areas: north, to: 31 May}, {rule: closure, areas: north}]
  changes:
    climb_while: {stock: cod, below: 10}
    rungs: [{rule: closure, areas: south}]
    every: 2
    start: 1

- rule: {rule: package, rules: [{rule: closure, areas: north}, {rule: effort_cut, cut: 0.2}]}
  changes: {rules: [{rule: closure, areas: north}]}
