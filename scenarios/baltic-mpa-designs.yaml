# Which closed area, and for how long? The seven designs of D.8.1, and the ladder of D.8.2.
# Sections refer to Sparre (2008), which is cited in full in baltic.yaml.
extends: baltic
title: "Baltic cod: designs for a closed area"

regimes:
  open: {use: ices}

  boxes_6_months:
    use: ices
    description: The three boxes closed from May to October.
    rules: [{use: tacs},
            &boxes_6 {rule: closure, areas: &boxes [bornholm, gdansk, gotland],
                      from: 1 May, to: 31 October}]
  boxes_9_months:
    use: ices
    description: The three boxes closed from April to December.
    rules: [{use: tacs},
            &boxes_9 {rule: closure, areas: *boxes, from: 1 April, to: 31 December}]
  boxes_12_months:
    use: ices
    description: The three boxes closed all year.
    rules: [{use: tacs},
            &boxes_12 {rule: closure, areas: *boxes}]
  wide_6_months:
    use: ices
    description: The wider area closed from May to October.
    rules: [{use: tacs},
            &wide_6 {rule: closure, areas: &wide [bornholm, gdansk, gotland, extension],
                     from: 1 May, to: 31 October}]
  wide_9_months:
    use: ices
    description: The wider area closed from April to December.
    rules: [{use: tacs},
            &wide_9 {rule: closure, areas: *wide, from: 1 April, to: 31 December}]
  wide_12_months:
    use: ices
    description: The wider area closed all year.
    rules: [{use: tacs},
            &wide_12 {rule: closure, areas: *wide}]

  ladder:
    use: ices
    description: Every third year, the next design is tried if eastern cod is still below Bpa.
    rules:
      - use: tacs
      - rule: ladder                                  # Table 8.2
        climb_while: {stock: eastern_cod, below: bpa}
        rungs: [*boxes_6, *boxes_9, *boxes_12, *wide_6, *wide_9, *wide_12]
