# Does scientific advice do better than following the catch rate? (Table 1.1.1, pair 1)
# Sections refer to Sparre (2008), which is cited in full in baltic.yaml.
extends: baltic
title: "Baltic cod: with and without advice"

stocks:                                               # each cod's catch rate on its own grounds
  eastern_cod: {catch_rates: {logbooks: {areas: [east, bornholm, gdansk, gotland, extension]}}}
  western_cod: {catch_rates: {logbooks: {areas: west}}}

regimes:
  advice:
    description: TACs from ICES's precautionary advice, changing by at most 15% a year.
    assessment: {method: vpa, terminal_error: {year_sd: 0.2, age_sd: 0.2}}    # errors assumed
    rules:
      # Until the first advice, in 2007, landings are held at about those of 2005 (assumed).
      - &start
        - {rule: fixed_tac, stock: eastern_cod, tonnes: 55254}
        - {rule: fixed_tac, stock: western_cod, tonnes: 20000}
        - {rule: fixed_tac, stock: sprat, tonnes: 405300}
      -                                               # D.4.3.2
        - {rule: precautionary_ramp, stock: eastern_cod}
        - {rule: precautionary_ramp, stock: western_cod}
        - {rule: precautionary_ramp, stock: sprat}
      - &limits                                       # D.7.1
        - {rule: tac_change_limit, stock: eastern_cod}
        - {rule: tac_change_limit, stock: western_cod}
        - {rule: tac_change_limit, stock: sprat}

  no_advice:
    description: No assessment. TACs follow the latest landings and the trend in the catch rate.
    rules:
      - *start
      # A trend over three years is assumed.
      - {rule: catch_rate_trend, stock: eastern_cod, index: logbooks}
      - {rule: catch_rate_trend, stock: western_cod, index: logbooks}
      - {rule: catch_rate_trend, stock: sprat}
      - *limits
