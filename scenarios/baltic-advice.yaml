# Does scientific advice do better than following the catch rate? (Table 1.1.1, pair 1)
# Sections refer to Sparre (2008), which is cited in full in baltic.yaml.
extends: baltic
title: "Baltic cod: with and without advice"

stocks:                                               # each cod's catch rate on its own grounds
  eastern_cod: {catch_rates: {logbooks: {areas: [east, bornholm, gdansk, gotland, extension]}}}
  western_cod: {catch_rates: {logbooks: {areas: west}}}

regimes:
  advice: {use: ices}

  no_advice:
    description: No assessment. TACs follow the latest landings and the trend in the catch rate.
    rules:
      - use: first_tacs
      # A trend over three years is assumed.
      - {rule: catch_rate_trend, stock: eastern_cod, index: logbooks}
      - {rule: catch_rate_trend, stock: western_cod, index: logbooks}
      - {rule: catch_rate_trend, stock: sprat}
      # With no assessment, nobody knows when a stock is low enough to lift these.
      - {rule: tac_change_limit, stock: eastern_cod}
      - {rule: tac_change_limit, stock: western_cod}
      - {rule: tac_change_limit, stock: sprat}
