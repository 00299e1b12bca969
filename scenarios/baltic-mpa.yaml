# Do the closed boxes and seasons of 2006 help, on top of TACs? Sections refer to Sparre (2008).
extends: baltic
title: "Baltic cod: closed areas and seasons"

regimes:
  open:
    description: TACs from ICES's precautionary advice, changing by at most 15% a year.
    assessment: &vpa {method: vpa, terminal_error: {year_sd: 0.2, age_sd: 0.2}}    # errors assumed
    rules:
      # Until the first advice, in 2007, landings are held at about those of 2005.
      - &east_start {rule: fixed_tac, stock: eastern_cod, tonnes: 55254}      # ICES 2012
      - &west_start {rule: fixed_tac, stock: western_cod, tonnes: 20000}      # assumed
      - &sprat_start {rule: fixed_tac, stock: sprat, tonnes: 405300}          # ICES 2021
      - &east {rule: precautionary_ramp, stock: eastern_cod}          # D.4.3.2
      - &east_limit {rule: tac_change_limit, stock: eastern_cod}      # D.7.1
      - &west {rule: precautionary_ramp, stock: western_cod}
      - &west_limit {rule: tac_change_limit, stock: western_cod}
      - &sprat {rule: precautionary_ramp, stock: sprat}
      - &sprat_limit {rule: tac_change_limit, stock: sprat}

  closed:
    description: The same TACs, with three spawning boxes and two seasons closed.
    assessment: *vpa
    rules:
      - *east_start
      - *west_start
      - *sprat_start
      - *east
      - *east_limit
      - *west
      - *west_limit
      - *sprat
      - *sprat_limit
      # The boxes are closed to all fishing (F.4.3), and the seasons to cod gear (F.4.2).
      - {rule: closure, areas: [bornholm, gdansk, gotland], from: 1 May, to: 31 October}
      - {rule: closure, areas: [west], mesh: {at_least: 90}, from: 15 March, to: 14 May}
      - {rule: closure, areas: [east, bornholm, gdansk, gotland, extension], mesh: {at_least: 90},
         from: 15 June, to: 14 September}
