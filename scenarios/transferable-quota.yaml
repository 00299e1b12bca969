# Who gains when fleets may trade their quota? Every figure is invented.
extends: shelf-and-deep
title: Fixed shares against transferable quota

regimes:
  open: null                                      # drops the regimes of shelf-and-deep
  closure_displaced: null
  closure_lost: null
  landing_size: null

  fixed_shares: &reference
    description: A TAC for cod at an F of 0.3, of which each fleet keeps to its share.
    assessment: {method: shortcut, stocks: cod, sigma: 0.15}
    rules:
      - &tac
        - {rule: fixed_tac, stock: cod, tonnes: 15000}      # until the first advice
        - {rule: constant_f, stock: cod, f: 0.3}
        - {rule: fixed_shares, stock: cod, by_fleet: {trawlers: 0.85, netters: 0.15}}
  leasing:
    <<: *reference
    description: The same TAC and shares, but fleets lease quota to each other.
    rules: [*tac, {rule: quota_trading}]
