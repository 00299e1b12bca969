# Do rules that are made for mixed fisheries beat single-stock TACs? (Table 1.1.1, pair 5)
# Sections refer to Sparre (2008), which is cited in full in baltic.yaml.
extends: baltic
title: "Baltic cod: single-stock TACs or fleet-based rules"

regimes:
  tac: {use: ices}

  # These turn the same TACs into days for each fleet, and then lift them.
  minimum:
    use: ices
    description: Each fleet gets the days that would take the first of its quotas (F-cubed).
    rules: [{use: tacs}, {rule: f_cubed, combine: minimum}]     # D.4.3.4.3a
  maximum:
    use: ices
    description: Each fleet gets the days that would take the last of its quotas.
    rules: [{use: tacs}, {rule: f_cubed, combine: maximum}]     # D.4.3.4.3b
  by_value:
    use: ices
    description: Each fleet gets the mean of those days, weighted by the value of its landings.
    rules: [{use: tacs}, {rule: f_cubed, combine: weighted}]    # D.4.3.4.3c
  fleet_factors:
    use: ices
    description: Each fleet's days are scaled, within bounds, to come closest to all the advice.
    rules:                                            # D.5.2.4; bounds assumed
      [{use: tacs}, {rule: fleet_effort_factors, lowest: 0.25, highest: 1.25}]
