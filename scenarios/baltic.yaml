# The Baltic fishery for cod and sprat from 2005, with no regulation. baltic-mpa and others compare
# regimes on it, and `mse hindcast baltic` sets it against the past.
#
# "ICES" is the 2021 assessments of the Baltic Fisheries Assessment Working Group (WGBFAS), and "SMS"
# the 2022 key run of ICES's multispecies group (WGSAM). "STECF" is the EU's tables of effort,
# landings and fleet economics. A section or table number refers to P. J. Sparre (2008), Evaluation
# frame for comparison of alternative management regimes using MPA and closed seasons applied to
# Baltic cod, DTU Aqua.
#
# "Fitted" figures are explained in docs/baltic.md, and use nothing from after 2020. "Calibrated"
# ones are what `mse calibrate baltic` gives. "Assumed" ones have no source.
format: 1
title: Baltic cod
description: >-
  Eastern and western cod and sprat, fished by 28 fleets from 2005. Growth, maturity, mortality,
  predation and recruitment are fitted to ICES's assessments of 2005 to 2020, and the fleets and the
  stocks' distribution to STECF and survey tables. Rates of migration, spawning success, most seasons
  of effort, and the fleets' behaviour are assumed.
years: {first: 2005, last: 2024}
periods: 12
# Subdivisions 22 to 24; the rest of 25 to 32; the three boxes as whole rectangles; and the nine
# rectangles that the wider closure adds to them (D.8.1). docs/baltic.md lists the rectangles.
areas: [west, east, bornholm, gdansk, gotland, extension]
currency: EUR
fuel_price: 0.6                                       # STECF
management_cost:                                      # assumed
  {Denmark: 2e6, Germany: 1.2e6, Latvia: 0.5e6, Poland: 1.5e6, Sweden: 1.5e6, Other: 1e6}

observations:
  ssb: baltic/ssb.csv
  fbar: baltic/fbar.csv
  catch: baltic/catch.csv
  landings: baltic/landings.csv
  recruits: baltic/recruits.csv
  m2: baltic/m2.csv

stocks:
  # Its biology moves in straight lines through fitted values for 2005, 2013 and 2020, and then stays.
  eastern_cod:
    ages: {first: 2, last: 8}
    growth:                                           # fitted to ICES
      linf: {value: 98.82, ramp: [{from: 2005, to: 2013, value: 66.04}, {from: 2013, to: 2020, value: 50.05}]}
      k: {value: 0.118, ramp: [{from: 2005, to: 2013, value: 0.171}, {from: 2013, to: 2020, value: 0.237}]}
      t0: -0.0768
      sd: 0
      plus_group: first_age
    length_weight:                                    # condition fitted to SMS, and sd to ICES
      a:
        value: 1e-5
        times: {value: 1.04, ramp: [{from: 2005, to: 2013, value: 0.971}, {from: 2013, to: 2020, value: 1.02}]}
      b: 3
      sd: 0.11
    maturity:                                         # fitted to ICES
      l50: {value: 27.8, ramp: [{from: 2005, to: 2013, value: 21.7}, {from: 2013, to: 2020, value: 16.3}]}
      l75: {value: 36.5, ramp: [{from: 2005, to: 2013, value: 29.6}, {from: 2013, to: 2020, value: 24.9}]}
    natural_mortality:                                # fitted to ICES
      value: [0.83, 0.71, 0.596, 0.483, 0.399, 0.378, 0.355]
      ramp:
        - {from: 2005, to: 2013, value: [0.848, 0.789, 0.735, 0.682, 0.633, 0.589, 0.529]}
        - {from: 2013, to: 2020, value: [0.856, 0.818, 0.788, 0.758, 0.721, 0.669, 0.597]}
    landings_weight:                                  # fitted to ICES's weights in the catch
      value: [0.439, 0.749, 1.04, 1.37, 1.74, 2.16, 2.73]
      ramp:
        - {from: 2005, to: 2013, value: [0.323, 0.547, 0.727, 0.887, 1.04, 1.19, 1.4]}
        - {from: 2013, to: 2020, value: [0.327, 0.525, 0.667, 0.773, 0.856, 0.919, 0.977]}
    f_before_spawning: 0.25                           # ICES
    m_before_spawning: 0.25                           # ICES
    initial_numbers:
      value: [757450, 185340, 58632, 28208, 6184, 1956, 525]    # ICES
      times: &cod_areas                               # fitted to the trawl survey
        {east: 0.199, bornholm: 0.281, gdansk: 0.021, gotland: 0.081, extension: 0.418}
    diet:
      model: linear
      mortality_per_tonne:
        value: 2.25e-6                                # fitted to SMS
        times: {east: 1, bornholm: 19.9, gdansk: 185, gotland: 27.7, extension: 11.1, default: 0}    # the surveys' overlap
      prey:
        sprat:
          suitability:                                # means of SMS, by age and by quarter
            value: [1, 0.69, 0.62, 0.58, 0.56, 0.55, 0.54, 0.54]
            times: {period: [1.53, 1.53, 1.53, 1.28, 1.28, 1.28, 0.35, 0.35, 0.35, 0.84, 0.84, 0.84]}
    spawning:                                         # assumed, after A.6.5 and A.6.6
      periods: [0, 0, 0.05, 0.2, 0.25, 0.25, 0.15, 0.1, 0, 0, 0, 0]
      success: {east: 0.1, bornholm: 1, gdansk: 0.2, gotland: 0.1, extension: 0.4}
    recruitment:                                      # fitted to ICES
      model: hockey_stick
      breakpoint: 79200                               # Blim, of which 0.63 counts as reproductive
      plateau: 742000
      sigma: 0.41
      autocorrelation: 0.25
      ssb_before: 56100                               # the same share of the SSB of 2004
      areas: *cod_areas                               # assumed to be where the stock is
      inflow:
        years: &inflows [2003, 2015, 2016]            # the first spawning after each known inflow
        dated_to: 2020
        every: 6.8                                    # Table A.11.3.1
        factor: 0.78
        shared_as: baltic                             # assumed: one inflow serves both stocks
        success: {east: 0.2, bornholm: 1, gdansk: 0.8, gotland: 0.8, extension: 0.6}     # assumed
        areas: {east: 0.199, bornholm: 0.281, gdansk: 0.021, gotland: 0.081, extension: 0.418}
    # It is assumed that adults gather from March to August, and how fast they leave an area. The
    # rates at which they enter one are fitted to the trawl survey.
    migration:
      - {from: east, to: bornholm, ages: &adults [3, 4, 5, 6, 7, 8],
         fraction: {value: 0.216, times: &gathering {period: [1, 2, 2, 2, 2, 2, 2, 1, 1, 1, 1, 1]}}}
      - {from: east, to: gdansk, ages: *adults, fraction: {value: 0.0162, times: *gathering}}
      - {from: east, to: gotland, ages: *adults, fraction: {value: 0.0623, times: *gathering}}
      - {from: east, to: extension, ages: *adults, fraction: 0.284}
      - {from: bornholm, to: east, ages: *adults, fraction: &leaving
         {period: [0.25, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.4, 0.4, 0.25, 0.25, 0.25]}}
      - {from: gdansk, to: east, ages: *adults, fraction: *leaving}
      - {from: gotland, to: east, ages: *adults, fraction: *leaving}
      - {from: extension, to: east, ages: *adults, fraction: 0.15}
    fbar_ages: {first: 4, last: 6}                    # ICES
    # ICES's 104,402 and 116,061 t, on the scale of the SSB that its numbers at age add to. It gives
    # no Fpa, so that is assumed to be the target of the EU's plan (Annex G).
    reference_points: {blim: 125643, bpa: 139674, fpa: 0.3}
    price: [0.9, 1.05, 1.2, 1.35, 1.5, 1.6, 1.6]      # about STECF's mean; the rise with age is assumed

  western_cod:
    ages: {first: 1, last: 7}
    growth: {linf: 112.1, k: 0.183, t0: 0.0921, sd: 0, plus_group: first_age}    # fitted to ICES
    length_weight: {a: {value: 1e-5, times: 1}, b: 3, sd: 0.23}    # Table A.2.2; sd fitted to ICES
    maturity: {l50: 32, l75: 41.2}                    # fitted to ICES
    natural_mortality: [0.598, 0.411, 0.324, 0.274, 0.241, 0.218, 0.201]    # ICES
    landings_weight: [0.36, 0.714, 1.23, 2, 3.08, 4.05, 5.39]         # mean of ICES's in the catch
    initial_numbers: {west: [34584, 70525, 5789, 6029, 608, 136, 72]}    # ICES
    recruitment:                                      # fitted to ICES
      model: hockey_stick
      breakpoint: 15067                               # Blim
      plateau: 24200
      sigma: 1
      autocorrelation: -0.16
      areas: {west: 1}                                # assumed: the stocks do not mix
      inflow: {years: *inflows, dated_to: 2020, every: 6, factor: 1.3, shared_as: baltic}
    fbar_ages: {first: 3, last: 5}                    # ICES
    reference_points: {blim: 15067, bpa: 23492, btrigger: 23492, fmsy: 0.26, fpa: 0.689}    # ICES
    price: [0.9, 1.05, 1.3, 1.45, 1.6, 1.7, 1.7]      # as for eastern cod

  sprat:
    ages: {first: 1, last: 8}
    growth: {linf: 10.55, k: 0.767, t0: -0.849, plus_group: first_age}    # fitted to ICES
    length_weight: {a: 1e-5, b: 3, sd: 0.17}          # Table A.2.2; sd fitted to ICES
    maturity: {l50: 8.51, l75: 8.87}                  # fitted to ICES
    natural_mortality: [0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2]    # SMS, without what cod eat
    assumed_natural_mortality: actual                 # the real assessment takes its M from SMS
    landings_weight: [0.00512, 0.00852, 0.00982, 0.0107, 0.0113, 0.0117, 0.0117, 0.0118]    # mean of ICES's
    f_before_spawning: 0.4                            # ICES
    m_before_spawning: 0.4                            # ICES
    initial_numbers:
      value: [54358e3, 158346e3, 51574e3, 9657e3, 4737e3, 3164e3, 1968e3, 1805e3]    # ICES
      times: &sprat_areas                             # mean of the acoustic survey
        {west: 0.035, east: 0.838, bornholm: 0.024, gdansk: 0.005, gotland: 0.036, extension: 0.062}
    recruitment:                                      # fitted to ICES, with the breakpoint at Blim
      {model: hockey_stick, breakpoint: 410000, plateau: 86.6e6, sigma: 0.43, autocorrelation: -0.25,
       areas: *sprat_areas}
    # It is assumed that half of the sprat leave each small area in a quarter, and as many come in.
    migration:
      - {from: west, to: east, periods: &quarterly [3, 6, 9, 12], fraction: 0.5}
      - {from: bornholm, to: east, periods: *quarterly, fraction: 0.5}
      - {from: gdansk, to: east, periods: *quarterly, fraction: 0.5}
      - {from: gotland, to: east, periods: *quarterly, fraction: 0.5}
      - {from: extension, to: east, periods: *quarterly, fraction: 0.5}
      - {from: east, to: west, periods: *quarterly, fraction: 0.021}
      - {from: east, to: bornholm, periods: *quarterly, fraction: 0.014}
      - {from: east, to: gdansk, periods: *quarterly, fraction: 0.0032}
      - {from: east, to: gotland, periods: *quarterly, fraction: 0.022}
      - {from: east, to: extension, periods: *quarterly, fraction: 0.037}
    fbar_ages: {first: 3, last: 5}                    # ICES
    reference_points: {blim: 410000, bpa: 570000, btrigger: 570000, fmsy: 0.31, fpa: 0.41}    # ICES
    price: 0.26                                       # STECF

# The Danish fleets set out each kind of vessel, and the other countries reuse them.
#
# From STECF: each fleet's days and kW in 2005, and its share of days in the west. For each kind of
# vessel, its landings per day, and the means of its days, tonnage, crew, costs, price and other
# earnings. The number of vessels is the fleet's days over that mean.
# Areas within the east follow each country's landings. The Danish seasons are from Table A.4.3.2,
# with the months that were closed filled in, and the others are assumed variations on them.
# Catchability: one calibrated level for each stock, times how densely its fish lie in each area,
# times the landings per day of each kind of vessel.
# Meshes, limits on days, noise in catchability, opportunity costs, and the coefficients of choice,
# entry and exit are all assumed.
fleets:
  dk_gillnet_small: &gillnet_small
    country: Denmark
    gear: gillnet                                     # with longlines
    size: small                                       # under 12 m
    vessels: 294
    max_days: 160
    effort:
      days: 23621
      <<: &danish
        periods: {table: baltic/effort-periods.csv, column: danish}
        areas: {table: baltic/effort-areas.csv, where: {pattern: danish}}
    riggings:
      gillnet_110:
        share: 0.7                                    # assumed
        mesh: 110
        catches: &small_gillnet_catches
          eastern_cod: &eastern_gillnet
            catchability:
              value: &eastern
                value: 3.41e-6                        # calibrated
                times: {east: 3.24, bornholm: 4.36, gdansk: 38.9, gotland: 7.26, extension: 2.65}
              times: 1
            selectivity: &dome {shape: normal, peak: 73, sd: 15, for_mesh: 110}    # fitted to ICES
            discards: {l50: 20, l25: 28}              # fitted to ICES
            catchability_sd: 0.1                      # assumed
          western_cod: &western_gillnet
            catchability: {value: &western {west: 6.63e-6}, times: 1}    # calibrated
            selectivity: *dome
            discards: {l50: 33, l25: 41}              # fitted to Figure A.3.2
            catchability_sd: 0.1
      gillnet_130: {mesh: 130, catches: *small_gillnet_catches}
    characteristics: {engine_power: 66, tonnage: 8.4}    # kW and GT
    opportunity_cost: 9000
    crew: 2.5
    costs: {per_day: 40, fuel_litres_per_day: 40, per_vessel: 1400, crew_share: 0.75}
    other_revenue: {per_day: 82}
    vessel_price: 46000
    # Skippers move towards the areas and riggings that paid best in the same month of last year.
    behaviour: &skippers
      - &grounds {model: random_utility, choice: area}
      - {model: random_utility, choice: rigging}
    # Entry and exit balance where a vessel earns a tenth of its price each year.
    dynamics: &owners
      investment: {model: random_utility, constant: -4, profitability: 5}
      withdrawal: {model: random_utility, constant: -3.5, profitability: -10}
      attrition: {model: given, share: 0.02}
    # Each cod stock has its own grounds and TAC, so running out of one does not stop the other.
    compliance: &two_fisheries {separate: {areas: west}}

  dk_gillnet_medium: &gillnet_medium
    <<: *gillnet_small
    size: medium                                      # over 12 m
    vessels: 51
    max_days: 200
    effort: {days: 4981, <<: *danish}
    riggings:
      gillnet_110:
        share: 0.7
        mesh: 110
        catches: &medium_gillnet_catches
          eastern_cod: {<<: *eastern_gillnet, catchability: {value: *eastern, times: 2.23}}
          western_cod: {<<: *western_gillnet, catchability: {value: *western, times: 2.23}}
      gillnet_130: {mesh: 130, catches: *medium_gillnet_catches}
    characteristics: {engine_power: 139, tonnage: 45}
    crew: 4.7
    costs: {per_day: 200, fuel_litres_per_day: 270, per_vessel: 12000, crew_share: 0.56}
    other_revenue: {per_day: 490}
    vessel_price: 220000

  dk_trawl_medium: &trawl_medium
    country: Denmark
    gear: trawl
    size: medium                                      # under 24 m
    vessels: 212
    max_days: 220
    effort:
      days: 22562
      <<: &danish_trawl
        periods: {table: baltic/effort-periods.csv, column: danish}
        areas: {table: baltic/effort-areas.csv, where: {pattern: danish_trawl}}
    riggings:
      bacoma_110:
        share: 0.8                                    # assumed
        mesh: 110
        catches: &medium_trawl_catches
          eastern_cod: &eastern_trawl
            <<: *eastern_gillnet
            catchability: {value: *eastern, times: 4.45}
            selectivity: {factor: 0.342, range: 9.3}    # fitted to ICES
          western_cod: &western_trawl
            <<: *western_gillnet
            catchability: {value: *western, times: 4.45}
            selectivity: {factor: 0.361, range: 12.3}    # fitted to ICES
      bacoma_120: {mesh: 120, catches: *medium_trawl_catches}
    characteristics: {engine_power: 184, tonnage: 40}
    opportunity_cost: 18000
    crew: 4.5
    costs: {per_day: 200, fuel_litres_per_day: 510, per_vessel: 13000, crew_share: 0.38}
    other_revenue: {per_day: 570}
    vessel_price: 240000
    behaviour: *skippers
    dynamics: *owners
    compliance: *two_fisheries

  dk_trawl_large: &trawl_large
    <<: *trawl_medium
    size: large                                       # over 24 m
    vessels: 1
    effort: {days: 122, <<: *danish_trawl}
    riggings:
      bacoma_110:
        share: 0.8
        mesh: 110
        catches: &large_trawl_catches
          eastern_cod: {<<: *eastern_trawl, catchability: {value: *eastern, times: 5.92}}
          western_cod: {<<: *western_trawl, catchability: {value: *western, times: 5.92}}
      bacoma_120: {mesh: 120, catches: *large_trawl_catches}
    characteristics: {engine_power: 520, tonnage: 250}
    crew: 7.9
    costs: {per_day: 470, fuel_litres_per_day: 820, per_vessel: 28000, crew_share: 0.75}
    other_revenue: {per_day: 640}
    vessel_price: 240000

  dk_pelagic_large: &pelagic_large
    country: Denmark
    gear: pelagic trawl
    size: large                                       # over 12 m
    vessels: 53
    max_days: 300                                     # 25 in a month of the season
    effort:
      days: 6313
      <<: &pelagic                                    # as SMS's F by quarter, and the landings by area
        periods: [0.161, 0.163, 0.163, 0.088, 0.088, 0.088, 0.016, 0.016, 0.016, 0.067, 0.067, 0.067]
        areas: {west: 0.04, east: 0.653, bornholm: 0.048, gdansk: 0.015, gotland: 0.097, extension: 0.147}
    riggings:
      pelagic_16:
        mesh: 16
        catches:
          sprat:
            catchability:
              value: 9.72e-6                          # calibrated
              times: {west: 28.3, east: 1.19, bornholm: 41.5, gdansk: 184, gotland: 27.6, extension: 16.3}
            selectivity: [0.26, 0.55, 0.73, 0.93, 1, 0.98, 1, 1]    # mean of ICES's
            catchability_sd: 0.1
    characteristics: {engine_power: 282, tonnage: 110}
    opportunity_cost: 18000
    crew: 6
    costs: {per_day: 530, fuel_litres_per_day: 1000, per_vessel: 50000, crew_share: 0.34}
    other_revenue: {per_day: 780}
    vessel_price: 430000
    behaviour: [*grounds]
    dynamics: *owners

  de_gillnet_small:
    <<: *gillnet_small
    country: Germany
    vessels: 191
    characteristics: {engine_power: 77, tonnage: 9.7}
    effort:
      days: 15299
      <<: &german
        periods: {table: baltic/effort-periods.csv, column: german}
        areas: {table: baltic/effort-areas.csv, where: {pattern: german}}
  de_gillnet_medium:
    <<: *gillnet_medium
    country: Germany
    vessels: 15
    characteristics: {engine_power: 128, tonnage: 41}
    effort: {days: 1454, <<: *german}
  de_trawl_medium:
    <<: *trawl_medium
    country: Germany
    vessels: 84
    characteristics: {engine_power: 188, tonnage: 41}
    effort:
      days: 8980
      <<: &german_trawl
        periods: {table: baltic/effort-periods.csv, column: german}
        areas: {table: baltic/effort-areas.csv, where: {pattern: german_trawl}}
  de_trawl_large:
    <<: *trawl_large
    country: Germany
    vessels: 15
    characteristics: {engine_power: 335, tonnage: 160}
    effort: {days: 1310, <<: *german_trawl}
  de_pelagic_large:
    <<: *pelagic_large
    country: Germany
    vessels: 25
    characteristics: {engine_power: 291, tonnage: 110}
    effort: {days: 2965, <<: *pelagic}

  lv_gillnet_small:
    <<: *gillnet_small
    country: Latvia
    vessels: 90
    characteristics: {engine_power: 3, tonnage: 0.37}
    effort:
      days: 7204
      <<: &latvian
        periods: {table: baltic/effort-periods.csv, column: latvian}
        areas: {table: baltic/effort-areas.csv, where: {pattern: latvian}}
  lv_gillnet_medium:
    <<: *gillnet_medium
    country: Latvia
    vessels: 64
    characteristics: {engine_power: 160, tonnage: 52}
    effort: {days: 6213, <<: *latvian}
  lv_trawl_medium:
    <<: *trawl_medium
    country: Latvia
    vessels: 5
    characteristics: {engine_power: 39, tonnage: 8.6}
    effort:
      days: 504
      <<: &latvian_trawl
        periods: {table: baltic/effort-periods.csv, column: latvian}
        areas: {table: baltic/effort-areas.csv, where: {pattern: latvian_trawl}}
  lv_trawl_large:
    <<: *trawl_large
    country: Latvia
    vessels: 25
    characteristics: {engine_power: 226, tonnage: 110}
    effort: {days: 2163, <<: *latvian_trawl}
  lv_pelagic_large:
    <<: *pelagic_large
    country: Latvia
    vessels: 126
    characteristics: {engine_power: 228, tonnage: 89}
    effort: {days: 15126, <<: *pelagic}

  pl_gillnet_small:
    <<: *gillnet_small
    country: Poland
    vessels: 588
    characteristics: {engine_power: 42, tonnage: 5.3}
    effort:
      days: 47241
      <<: &polish
        periods: {table: baltic/effort-periods.csv, column: polish}
        areas: {table: baltic/effort-areas.csv, where: {pattern: polish}}
  pl_gillnet_medium:
    <<: *gillnet_medium
    country: Poland
    vessels: 164
    characteristics: {engine_power: 135, tonnage: 44}
    effort: {days: 15957, <<: *polish}
  pl_trawl_medium:
    <<: *trawl_medium
    country: Poland
    vessels: 98
    characteristics: {engine_power: 196, tonnage: 43}
    effort:
      days: 10402
      <<: &polish_trawl
        periods: {table: baltic/effort-periods.csv, column: polish}
        areas: {table: baltic/effort-areas.csv, where: {pattern: polish_trawl}}
  pl_trawl_large:
    <<: *trawl_large
    country: Poland
    vessels: 85
    characteristics: {engine_power: 325, tonnage: 160}
    effort: {days: 7326, <<: *polish_trawl}
  pl_pelagic_large:
    <<: *pelagic_large
    country: Poland
    vessels: 99
    characteristics: {engine_power: 378, tonnage: 150}
    effort: {days: 11870, <<: *pelagic}

  se_gillnet_small:
    <<: *gillnet_small
    country: Sweden
    vessels: 334
    characteristics: {engine_power: 75, tonnage: 9.5}
    effort:
      days: 26821
      <<: &swedish
        periods: {table: baltic/effort-periods.csv, column: swedish}
        areas: {table: baltic/effort-areas.csv, where: {pattern: swedish}}
  se_gillnet_medium:
    <<: *gillnet_medium
    country: Sweden
    vessels: 38
    characteristics: {engine_power: 171, tonnage: 55}
    effort: {days: 3710, <<: *swedish}
  se_trawl_medium:
    <<: *trawl_medium
    country: Sweden
    vessels: 35
    characteristics: {engine_power: 331, tonnage: 73}
    effort:
      days: 3705
      <<: &swedish_trawl
        periods: {table: baltic/effort-periods.csv, column: swedish}
        areas: {table: baltic/effort-areas.csv, where: {pattern: swedish_trawl}}
  se_trawl_large:
    <<: *trawl_large
    country: Sweden
    vessels: 16
    characteristics: {engine_power: 611, tonnage: 290}
    effort: {days: 1358, <<: *swedish_trawl}
  se_pelagic_large:
    <<: *pelagic_large
    country: Sweden
    vessels: 64
    characteristics: {engine_power: 1040, tonnage: 400}
    effort: {days: 7634, <<: *pelagic}

  # Estonia, Finland, Lithuania and Russia.
  other_gillnet_small:
    <<: *gillnet_small
    country: Other
    vessels: 52
    characteristics: {engine_power: 293, tonnage: 37}
    effort:
      days: 4168
      periods: {table: baltic/effort-periods.csv, column: latvian}
      areas: {table: baltic/effort-areas.csv, where: {pattern: other}}
  other_trawl_large:
    <<: *trawl_large
    country: Other
    vessels: 94
    characteristics: {engine_power: 297, tonnage: 140}
    effort:
      days: 8140
      periods: {table: baltic/effort-periods.csv, column: latvian}
      areas: {table: baltic/effort-areas.csv, where: {pattern: other_trawl}}
  other_pelagic_large:
    <<: *pelagic_large
    country: Other
    vessels: 117
    characteristics: {engine_power: 332, tonnage: 130}
    effort: {days: 13954, <<: *pelagic}

# The management that the comparisons start from. It does nothing until a regime uses it.
parts:
  ices:
    description: TACs from advice that falls to zero at Blim, and changes by at most 15% above Bpa.
    # The errors are fitted to how far successive real assessments revised the SSB.
    assessment:
      method: vpa
      terminal_error: {distribution: lognormal, year_sd: 0.54, age_sd: 0.54}
    rules: [{use: tacs}]
  tacs: [{use: first_tacs}, {use: advice}, {use: change_limits}]
  # Until the first advice, in 2007, landings are held at ICES's for 2005.
  first_tacs:
    - {rule: fixed_tac, stock: eastern_cod, tonnes: 60748}
    - {rule: fixed_tac, stock: western_cod, tonnes: 22274}
    - {rule: fixed_tac, stock: sprat, tonnes: 394491}
  advice:                                             # D.4.3.2, up to the Fmsy on which ICES advises
    - {rule: precautionary_ramp, stock: eastern_cod}
    - {rule: precautionary_ramp, stock: western_cod, fpa: 0.26}
    - {rule: precautionary_ramp, stock: sprat, fpa: 0.31}
  change_limits:                                      # D.7.1, with an assumed escape
    - {rule: tac_change_limit, stock: eastern_cod, only_above: bpa}
    - {rule: tac_change_limit, stock: western_cod, only_above: bpa}
    - {rule: tac_change_limit, stock: sprat, only_above: bpa}
