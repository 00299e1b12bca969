# Which closed area, and for how long? The seven designs of D.8.1, and the ladder of D.8.2.
# Sections refer to Sparre (2008), which is cited in full in baltic.yaml.
extends: baltic
title: "Baltic cod: designs for a closed area"

regimes:
  open: &reference
    description: TACs from ICES's precautionary advice, changing by at most 15% a year.
    assessment: {method: vpa, terminal_error: {year_sd: 0.2, age_sd: 0.2}}    # errors assumed
    rules:
      # Until the first advice, in 2007, landings are held at about those of 2005 (assumed).
      - &start
        - {rule: fixed_tac, stock: eastern_cod, tonnes: 55254}
        - {rule: fixed_tac, stock: western_cod, tonnes: 20000}
        - {rule: fixed_tac, stock: sprat, tonnes: 405300}
      - &advice                                       # D.4.3.2
        - {rule: precautionary_ramp, stock: eastern_cod}
        - {rule: precautionary_ramp, stock: western_cod}
        - {rule: precautionary_ramp, stock: sprat}
      - &limits                                       # D.7.1
        - {rule: tac_change_limit, stock: eastern_cod}
        - {rule: tac_change_limit, stock: western_cod}
        - {rule: tac_change_limit, stock: sprat}

  boxes_6_months:
    <<: *reference
    description: The three boxes closed from May to October.
    rules: [*start, *advice, *limits,
            &boxes_6 {rule: closure, areas: &boxes [bornholm, gdansk, gotland],
                      from: 1 May, to: 31 October}]
  boxes_9_months:
    <<: *reference
    description: The three boxes closed from April to December.
    rules: [*start, *advice, *limits,
            &boxes_9 {rule: closure, areas: *boxes, from: 1 April, to: 31 December}]
  boxes_12_months:
    <<: *reference
    description: The three boxes closed all year.
    rules: [*start, *advice, *limits,
            &boxes_12 {rule: closure, areas: *boxes}]
  wide_6_months:
    <<: *reference
    description: The wider area closed from May to October.
    rules: [*start, *advice, *limits,
            &wide_6 {rule: closure, areas: &wide [bornholm, gdansk, gotland, extension],
                     from: 1 May, to: 31 October}]
  wide_9_months:
    <<: *reference
    description: The wider area closed from April to December.
    rules: [*start, *advice, *limits,
            &wide_9 {rule: closure, areas: *wide, from: 1 April, to: 31 December}]
  wide_12_months:
    <<: *reference
    description: The wider area closed all year.
    rules: [*start, *advice, *limits,
            &wide_12 {rule: closure, areas: *wide}]

  ladder:
    <<: *reference
    description: Every third year, the next design is tried if eastern cod is still below Bpa.
    rules:
      - *start
      - *advice
      - *limits
      - rule: ladder                                  # Table 8.2
        climb_while: {stock: eastern_cod, below: bpa}
        rungs: [*boxes_6, *boxes_9, *boxes_12, *wide_6, *wide_9, *wide_12]
