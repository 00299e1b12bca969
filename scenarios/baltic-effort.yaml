# Do TACs or days at sea deliver the same advice better? (Table 1.1.1, pair 4)
# Sections refer to Sparre (2008), which is cited in full in baltic.yaml.
extends: baltic
title: "Baltic cod: TACs or days at sea"

regimes:
  tac: &reference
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
      -                                               # D.7.1
        - {rule: tac_change_limit, stock: eastern_cod}
        - {rule: tac_change_limit, stock: western_cod}
        - {rule: tac_change_limit, stock: sprat}

  days:
    <<: *reference
    description: The same advice as days at sea, changing by at most 15% a year, with no TACs.
    rules:
      - *start
      - *advice
      # One factor for all cod fleets, which meets the advice for both stocks (D.5.2).
      - {rule: common_effort_factor, stocks: [eastern_cod, western_cod]}
      - {rule: common_effort_factor, stocks: sprat}
      - {rule: effort_change_limit}                   # D.7.2; 15% assumed, as for TACs
