# From the state of 2021, what could closures, a lower F on sprat, or neither do for cod?
# Sources are as in baltic.yaml, whose biology stays as in 2020. Nothing is fitted to later years,
# so `mse hindcast baltic-today` tests the model on years that it has not seen.
extends: baltic
title: "Baltic cod from 2021: closures, less fishing for sprat, or neither"
description: >-
  The stocks of 2021, with the biology of 2020 and the fleets of 2015. Sprat help cod only if cod
  grow heavier when there are more of them. That effect is fitted to the assessments of 2005 to 2020,
  and cannot be told from none. Rates of migration, spawning success, most seasons of effort, and
  the fleets' behaviour are assumed.
years: {first: 2021, last: 2040}

observations:
  ssb: [baltic/ssb.csv, baltic/ssb-since-2021.csv]
  fbar: [baltic/fbar.csv, baltic/fbar-since-2021.csv]
  catch: [baltic/catch.csv, baltic/catch-since-2021.csv]

# The numbers are the survivors of 2020 in ICES's assessments. The recruits of 2021 are drawn from
# the curve, except for eastern cod, whose next two year classes had been estimated.
stocks:
  eastern_cod:
    initial_numbers: {value: [172400, 60080, 86810, 49750, 12310, 6691, 5315]}
    recruitment: {stated: {2022: 139900}, ssb_before: 48200}
    # The only way in which sprat help cod here. The reference is the mean SSB of 2018 to 2020.
    density_dependence:
      - {model: power, affects: weight, stock: sprat, measure: ssb, reference: 885000,
         exponent: {distribution: normal, mean: 0.01, sd: 0.06}}    # fitted to ICES
  western_cod:
    initial_numbers:
      west: [{distribution: lognormal, mean: 15000, sigma: 1}, 5318, 976.7, 193.4, 1764, 28.2, 35.38]
  sprat:
    initial_numbers:
      value: [{distribution: lognormal, mean: 86.6e6, sigma: 0.43},
              70020e3, 18680e3, 15260e3, 7044e3, 4889e3, 5514e3, 911400]

fleets:                                               # STECF's days of 2015
  dk_gillnet_small: {vessels: 124, effort: {days: 9978}}
  dk_gillnet_medium: {vessels: 8, effort: {days: 769}}
  dk_trawl_medium: {vessels: 71, effort: {days: 7566}}
  dk_trawl_large: {vessels: 6, effort: {days: 514}}
  dk_pelagic_large: {vessels: 8, effort: {days: 921}}
  de_gillnet_small: {vessels: 145, effort: {days: 11612}}
  de_gillnet_medium: {vessels: 2, effort: {days: 198}}
  de_trawl_medium: {vessels: 35, effort: {days: 3751}}
  de_trawl_large: {vessels: 5, effort: {days: 466}}
  de_pelagic_large: {vessels: 9, effort: {days: 1108}}
  lv_gillnet_small: {vessels: 39, effort: {days: 3156}}
  lv_gillnet_medium: {vessels: 7, effort: {days: 666}}
  lv_trawl_medium: {vessels: 1, effort: {days: 124}}
  lv_trawl_large: {vessels: 14, effort: {days: 1200}}
  lv_pelagic_large: {vessels: 45, effort: {days: 5433}}
  pl_gillnet_small: {vessels: 423, effort: {days: 33962}}
  pl_gillnet_medium: {vessels: 28, effort: {days: 2764}}
  pl_trawl_medium: {vessels: 84, effort: {days: 8992}}
  pl_trawl_large: {vessels: 9, effort: {days: 760}}
  pl_pelagic_large: {vessels: 74, effort: {days: 8800}}
  se_gillnet_small: {vessels: 160, effort: {days: 12857}}
  se_gillnet_medium: {vessels: 7, effort: {days: 721}}
  se_trawl_medium: {vessels: 18, effort: {days: 1909}}
  se_trawl_large: {vessels: 2, effort: {days: 202}}
  se_pelagic_large: {vessels: 26, effort: {days: 3150}}
  other_gillnet_small: {vessels: 761, effort: {days: 61054}}
  other_trawl_large: {vessels: 36, effort: {days: 3095}}
  other_pelagic_large: {vessels: 173, effort: {days: 20689}}

parts:
  ices: {assessment: {stocks: [western_cod, sprat]}}
  # Eastern cod stay at the landings of 2020, and so do the others until their first advice.
  eastern_tac: {rule: fixed_tac, stock: eastern_cod, tonnes: 2845}
  first_tacs:
    - {rule: fixed_tac, stock: western_cod, tonnes: 4246}
    - {rule: fixed_tac, stock: sprat, tonnes: 268310}
  shares:                                             # the EU's key of 2018, and Russia's landings
    - rule: fixed_shares
      stock: eastern_cod
      by_country: {Germany: 0.083, Denmark: 0.208, Latvia: 0.077, Other: 0.183, Poland: 0.239, Sweden: 0.21}
    - rule: fixed_shares
      stock: western_cod
      by_country: {Germany: 0.213, Denmark: 0.437, Latvia: 0.036, Other: 0.042, Poland: 0.117, Sweden: 0.155}
    - rule: fixed_shares
      stock: sprat
      by_country: {Germany: 0.058, Denmark: 0.091, Latvia: 0.128, Other: 0.276, Poland: 0.271, Sweden: 0.176}
  western_advice: {rule: ices_msy, stock: western_cod}
  sprat_advice: {rule: ices_msy, stock: sprat}
  tacs: [{use: eastern_tac}, {use: first_tacs}, {use: western_advice}, {use: sprat_advice}, {use: shares}]

regimes:
  neither:
    use: ices
    description: Eastern cod landed as in 2020, and ICES's MSY rule for western cod and sprat.

  closures:
    use: ices
    description: The same TACs, with the wider area closed all year and the west for two months.
    rules:
      - use: tacs
      - {rule: closure, areas: [bornholm, gdansk, gotland, extension]}
      - {rule: closure, areas: [west], mesh: {at_least: 90}, from: 1 February, to: 31 March}

  lower_sprat_f:
    use: ices
    description: The same rules, with half of Fmsy for sprat.
    rules: [{use: eastern_tac}, {use: first_tacs}, {use: western_advice},
            {use: sprat_advice, fmsy: 0.155}, {use: shares}]

  no_eastern_fishing:
    use: ices
    description: The same rules, with a TAC of zero for eastern cod. It bounds what closures can do for it.
    rules: [{use: eastern_tac, tonnes: 0}, {use: first_tacs}, {use: western_advice},
            {use: sprat_advice}, {use: shares}]
