# Do TACs or days at sea deliver the same advice better? (Table 1.1.1, pair 4)
# Sections refer to Sparre (2008), which is cited in full in baltic.yaml.
extends: baltic
title: "Baltic cod: TACs or days at sea"

regimes:
  tac: {use: ices}

  days:
    use: ices
    description: The same advice as days at sea, changing by at most 15% a year, with no TACs.
    rules:
      - use: first_tacs
      - use: advice
      # One factor for all cod fleets, which meets the advice for both stocks (D.5.2).
      - {rule: common_effort_factor, stocks: [eastern_cod, western_cod]}
      - {rule: common_effort_factor, stocks: sprat}
      - {rule: effort_change_limit}                   # D.7.2; 15% assumed, as for TACs
