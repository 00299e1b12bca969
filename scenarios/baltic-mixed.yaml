# Do rules that are made for mixed fisheries beat single-stock TACs? (Table 1.1.1, pair 5)
# Sections refer to Sparre (2008), which is cited in full in baltic.yaml.
extends: baltic
title: "Baltic cod: single-stock TACs or fleet-based rules"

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
      - &limits                                       # D.7.1
        - {rule: tac_change_limit, stock: eastern_cod}
        - {rule: tac_change_limit, stock: western_cod}
        - {rule: tac_change_limit, stock: sprat}

  # These turn the same TACs into days for each fleet, and then lift them.
  minimum:
    <<: *reference
    description: Each fleet gets the days that would take the first of its quotas (F-cubed).
    rules: [*start, *advice, *limits, {rule: f_cubed, combine: minimum}]     # D.4.3.4.3a
  maximum:
    <<: *reference
    description: Each fleet gets the days that would take the last of its quotas.
    rules: [*start, *advice, *limits, {rule: f_cubed, combine: maximum}]     # D.4.3.4.3b
  by_value:
    <<: *reference
    description: Each fleet gets the mean of those days, weighted by the value of its landings.
    rules: [*start, *advice, *limits, {rule: f_cubed, combine: weighted}]    # D.4.3.4.3c
  fleet_factors:
    <<: *reference
    description: Each fleet's days are scaled, within bounds, to come closest to all the advice.
    rules:                                            # D.5.2.4; bounds assumed
      [*start, *advice, *limits, {rule: fleet_effort_factors, lowest: 0.25, highest: 1.25}]
