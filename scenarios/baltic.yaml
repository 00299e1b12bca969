# The Baltic cod fishery of 2005, with no regulation. baltic-mpa and others compare regimes on it.
#
# A section or table number refers to P. J. Sparre (2008), Evaluation frame for comparison of
# alternative management regimes using MPA and closed seasons applied to Baltic cod, DTU Aqua.
# "ICES" is the Baltic Fisheries Assessment Working Group (WGBFAS), with the year of its report.
# "Fitted" figures are explained in docs/baltic.md. "Calibrated" ones are what `mse calibrate baltic`
# gives, from baltic/calibration.yaml. "Assumed" ones have no source.
format: 1
title: Baltic cod
description: >-
  Eastern and western cod and sprat, fished by 28 fleets from 2005. Growth, maturity, mortality,
  recruitment, numbers of fish and cod permits come from Sparre (2008) and ICES. Migration,
  spawning success, reference points, prices, costs, behaviour and most effort patterns are assumed.
years: {first: 2005, last: 2024}
periods: 12
# Subdivisions 22 to 24; the rest of 25 to 32; the three boxes as whole rectangles; and the nine
# rectangles that the wider closure adds to them (D.8.1).
areas: [west, east, bornholm, gdansk, gotland, extension]
currency: EUR
fuel_price: 0.45                                      # assumed
management_cost:                                      # assumed
  {Denmark: 2e6, Germany: 1.2e6, Latvia: 0.5e6, Poland: 1.5e6, Sweden: 1.5e6, Other: 1e6}

stocks:
  eastern_cod:
    ages: {first: 2, last: 8}
    growth: {linf: 131, k: 0.110, t0: 0, sd: 0.03, plus_group: first_age}    # Table A.2.2; sd assumed
    length_weight:                                    # Table A.2.2; factor calibrated; sd assumed
      {a: {value: 1e-5, times: 0.907}, b: 3, sd: 0.05}
    maturity: {l50: 38.0, l75: 44.9}                  # Table A.2.4
    natural_mortality: 0.2                            # Table A.2.6
    initial_numbers:
      value: [138690, 72330, 34372, 11374, 2404, 766, 382]                            # ICES 2012
      times: {east: 0.41, bornholm: 0.22, gdansk: 0.04, gotland: 0.06, extension: 0.27}  # assumed
    spawning:                                         # assumed, after A.6.5 and A.6.6
      periods: [0, 0, 0.05, 0.2, 0.25, 0.25, 0.15, 0.1, 0, 0, 0, 0]
      success: {east: 0.1, bornholm: 1, gdansk: 0.2, gotland: 0.1, extension: 0.4}
    recruitment:                                      # fitted to Table A.11.01, from 1987 on
      model: hockey_stick
      breakpoint: 44500                               # 90,700 t of ordinary SSB
      plateau: 130000
      sigma: 0.26
      ssb_before: 37900                               # 77,172 t of ordinary SSB in 2004
      areas: {east: 0.55, bornholm: 0.13, gdansk: 0.03, gotland: 0.04, extension: 0.25}  # assumed
      inflow:
        every: 6.8                                    # Table A.11.3.1
        factor: 2.8                                   # fitted to all of Table A.11.01
        shared_as: baltic                             # assumed: one inflow serves both stocks
        success: {east: 0.2, bornholm: 1, gdansk: 0.8, gotland: 0.8, extension: 0.6}     # assumed
        areas: {east: 0.5, bornholm: 0.1, gdansk: 0.06, gotland: 0.12, extension: 0.22}  # assumed
    migration:                                        # assumed: adults gather from March to August
      - {from: east, to: bornholm, ages: &adults [3, 4, 5, 6, 7, 8],
         fraction: {value: 0.14, times: &gathering {period: [1, 2, 2, 2, 2, 2, 2, 1, 1, 1, 1, 1]}}}
      - {from: east, to: gdansk, ages: *adults, fraction: {value: 0.025, times: *gathering}}
      - {from: east, to: gotland, ages: *adults, fraction: {value: 0.04, times: *gathering}}
      - {from: east, to: extension, ages: *adults, fraction: 0.16}
      - {from: bornholm, to: east, ages: *adults, fraction: &leaving
         {period: [0.25, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.4, 0.4, 0.25, 0.25, 0.25]}}
      - {from: gdansk, to: east, ages: *adults, fraction: *leaving}
      - {from: gotland, to: east, ages: *adults, fraction: *leaving}
      - {from: extension, to: east, ages: *adults, fraction: 0.25}
    fbar_ages: {first: 4, last: 7}                    # assumed
    reference_points: {blim: 160000, bpa: 240000, fpa: 0.6}    # assumed
    price: [1.1, 1.3, 1.5, 1.7, 1.9, 2.0, 2.0]        # assumed

  western_cod:
    ages: {first: 1, last: 7}
    growth: {linf: 148, k: 0.103, t0: -0.384, sd: 0.03, plus_group: first_age}    # Table A.2.2; sd assumed
    length_weight:                                    # Table A.2.2; factor calibrated; sd assumed
      {a: {value: 1e-5, times: 0.878}, b: 3, sd: 0.05}
    maturity: {l50: 40.2, l75: 46.2}                  # Table A.2.4
    natural_mortality: [0.29, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2]    # Table A.2.6
    initial_numbers: {west: [23759, 49563, 15502, 5982, 1341, 364, 123]}    # Figure A.3.2.2
    recruitment:                                      # fitted to Table A.11.01, from 1987 on
      model: hockey_stick
      breakpoint: 10000
      plateau: 50100
      sigma: 0.51
      autocorrelation: 0.4
      areas: {west: 1}                                # assumed: the stocks do not mix
      inflow: {every: 6, factor: 2.46, shared_as: baltic}    # Table A.11.3.1; factor fitted
    fbar_ages: {first: 3, last: 5}                    # assumed
    reference_points: {blim: 15000, bpa: 23000, fpa: 0.6}    # assumed
    price: [1.1, 1.3, 1.6, 1.8, 2.0, 2.1, 2.1]        # assumed

  sprat:
    ages: {first: 1, last: 8}
    growth: {linf: 11.32, k: 0.84, t0: -0.75, plus_group: first_age}    # Table A.2.2
    length_weight: {a: 1e-5, b: 3}                    # Table A.2.2
    maturity: {l50: 8.85, l75: 8.94}                  # Table A.2.5
    natural_mortality: [0.64, 0.45, 0.39, 0.36, 0.4, 0.4, 0.47, 0.47]    # Table A.2.6
    f_before_spawning: 0.4                            # ICES 2021
    m_before_spawning: 0.4                            # ICES 2021
    initial_numbers:                                  # ICES 2021
      value: [54358e3, 158346e3, 51574e3, 9657e3, 4737e3, 3164e3, 1968e3, 1805e3]
      times: &sprat_areas                             # assumed
        {west: 0.08, east: 0.6, bornholm: 0.07, gdansk: 0.03, gotland: 0.07, extension: 0.15}
    recruitment:                                      # fitted to Table A.11.10.1
      {model: hockey_stick, breakpoint: 820000, plateau: 110e6, sigma: 0.75, autocorrelation: 0.16,
       areas: *sprat_areas}
    fbar_ages: {first: 3, last: 5}                    # assumed
    reference_points: {blim: 200000, bpa: 275000, fpa: 0.4}    # assumed
    price: 0.13                                       # assumed

# The Danish fleets set out each kind of vessel, and the other countries reuse them.
#
# Vessels: the cod fleets of Denmark, Germany, Poland and Sweden add to their 479, 365, 629 and
# 344 cod permits (F.3). The split by gear and size is assumed, as are all other vessel numbers.
# Days: assumed, so that Danish trawlers fish about the 21,435 days of Table A.4.3.2.
# Seasons and areas: the Danish ones are from Table A.4.3.2 for 2005, with the months that were
# closed filled in from those either side. The others are assumed variations on them.
# Catchability: one calibrated level for each stock, times the assumed inverse size of each area,
# times the power of each kind of vessel. That of trawlers against gillnetters is calibrated, and
# that of each size is assumed.
# Meshes, limits on days, noise in catchability, crews, costs, vessel prices and characteristics,
# and the coefficients of choice, entry and exit are all assumed.
fleets:
  dk_gillnet_small: &gillnet_small
    country: Denmark
    gear: gillnet
    size: small                                       # under 12 m
    vessels: 290
    max_days: 160
    effort:
      days: 26100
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
                value: 1.99e-6                        # calibrated
                times: {east: 2.2, bornholm: 7.8, gdansk: 31, gotland: 10, extension: 3.4}
              times: 1
            selectivity: &dome {shape: normal, peak: 53, sd: 12, for_mesh: 110}    # assumed
            discards: &discards {l50: 33, l25: 41}    # fitted to Figure A.3.2
            catchability_sd: 0.1                      # assumed
          western_cod: &western_gillnet
            catchability: {value: &western {west: 5.11e-6}, times: 1}    # calibrated
            selectivity: *dome
            discards: *discards
            catchability_sd: 0.1
      gillnet_130: {mesh: 130, catches: *small_gillnet_catches}
    characteristics: {engine_power: 45, tonnage: 6}
    crew: 1.3
    opportunity_cost: 9000
    costs: {per_day: 22, fuel_litres_per_day: 40, per_vessel: 6000, crew_share: 0.4}
    vessel_price: 60000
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
    size: medium                                      # 12 to 24 m
    vessels: 35
    max_days: 200
    effort: {days: 4550, <<: *danish}
    riggings:
      gillnet_110:
        share: 0.7
        mesh: 110
        catches: &medium_gillnet_catches
          eastern_cod: {<<: *eastern_gillnet, catchability: {value: *eastern, times: 3}}
          western_cod: {<<: *western_gillnet, catchability: {value: *western, times: 3}}
      gillnet_130: {mesh: 130, catches: *medium_gillnet_catches}
    characteristics: {engine_power: 140, tonnage: 30}
    crew: 2.5
    costs: {per_day: 78, fuel_litres_per_day: 160, per_vessel: 28000, crew_share: 0.38}
    vessel_price: 300000

  dk_trawl_medium: &trawl_medium
    country: Denmark
    gear: trawl
    size: medium
    vessels: 130
    max_days: 220
    effort: {days: 18200, <<: *danish}
    riggings:
      bacoma_110:
        share: 0.8                                    # assumed
        mesh: 110
        catches: &medium_trawl_catches
          eastern_cod: &eastern_trawl
            <<: *eastern_gillnet
            catchability: {value: *eastern, times: 5.85}
            selectivity: {factor: 0.419, range: 11}   # factor calibrated; range assumed
          western_cod: &western_trawl
            <<: *western_gillnet
            catchability: {value: *western, times: 5.85}
            selectivity: {factor: 0.31, range: 11}    # fitted to Figure A.3.2.3
      bacoma_120: {mesh: 120, catches: *medium_trawl_catches}
    characteristics: {engine_power: 210, tonnage: 45}
    crew: 2.5
    opportunity_cost: 18000
    costs: {per_day: 100, fuel_litres_per_day: 400, per_vessel: 35000, crew_share: 0.35}
    vessel_price: 500000
    behaviour: *skippers
    dynamics: *owners
    compliance: *two_fisheries

  dk_trawl_large: &trawl_large
    <<: *trawl_medium
    size: large                                       # over 24 m
    vessels: 24
    effort: {days: 3600, <<: *danish}
    riggings:
      bacoma_110:
        share: 0.8
        mesh: 110
        catches: &large_trawl_catches
          eastern_cod: {<<: *eastern_trawl, catchability: {value: *eastern, times: 10.1}}
          western_cod: {<<: *western_trawl, catchability: {value: *western, times: 10.1}}
      bacoma_120: {mesh: 120, catches: *large_trawl_catches}
    characteristics: {engine_power: 420, tonnage: 160}
    crew: 4
    costs: {per_day: 160, fuel_litres_per_day: 800, per_vessel: 65000, crew_share: 0.35}
    vessel_price: 1100000

  dk_pelagic_large: &pelagic_large
    country: Denmark
    gear: pelagic trawl
    size: large
    vessels: 20
    max_days: 220
    effort:
      days: 2400
      <<: &pelagic                                    # assumed: winter and spring, where the sprat are
        periods: [0.12, 0.16, 0.18, 0.16, 0.1, 0.03, 0.01, 0.01, 0.03, 0.06, 0.08, 0.06]
        areas: *sprat_areas
    riggings:
      pelagic_16:
        mesh: 16
        catches:
          sprat:
            catchability:
              value: 8.31e-6                          # calibrated
              times: {west: 12.5, east: 1.67, bornholm: 14.3, gdansk: 33.3, gotland: 14.3, extension: 6.67}
            selectivity: [0.2, 0.7, 1, 1, 1, 1, 1, 1]    # assumed
            catchability_sd: 0.1
    characteristics: {engine_power: 600, tonnage: 280}
    crew: 5
    opportunity_cost: 18000
    costs: {per_day: 150, fuel_litres_per_day: 1000, per_vessel: 70000, crew_share: 0.3}
    vessel_price: 700000
    behaviour: [*grounds]
    dynamics: *owners

  de_gillnet_small:
    <<: *gillnet_small
    country: Germany
    vessels: 280
    effort:
      days: 25200
      <<: &german
        periods: {table: baltic/effort-periods.csv, column: german}
        areas: {table: baltic/effort-areas.csv, where: {pattern: german}}
  de_gillnet_medium:
    {<<: *gillnet_medium, country: Germany, vessels: 10, effort: {days: 1300, <<: *german}}
  de_trawl_medium:
    {<<: *trawl_medium, country: Germany, vessels: 62, effort: {days: 8680, <<: *german}}
  de_trawl_large:
    {<<: *trawl_large, country: Germany, vessels: 13, effort: {days: 1950, <<: *german}}
  de_pelagic_large:
    {<<: *pelagic_large, country: Germany, vessels: 5, effort: {days: 600, <<: *pelagic}}

  lv_gillnet_small:
    <<: *gillnet_small
    country: Latvia
    vessels: 30
    effort:
      days: 2700
      <<: &latvian
        periods: {table: baltic/effort-periods.csv, column: latvian}
        areas: {table: baltic/effort-areas.csv, where: {pattern: latvian}}
  lv_gillnet_medium:
    {<<: *gillnet_medium, country: Latvia, vessels: 35, effort: {days: 4550, <<: *latvian}}
  lv_trawl_medium:
    {<<: *trawl_medium, country: Latvia, vessels: 15, effort: {days: 2100, <<: *latvian}}
  lv_trawl_large:
    {<<: *trawl_large, country: Latvia, vessels: 10, effort: {days: 1500, <<: *latvian}}
  lv_pelagic_large:
    {<<: *pelagic_large, country: Latvia, vessels: 45, effort: {days: 5400, <<: *pelagic}}

  pl_gillnet_small:
    <<: *gillnet_small
    country: Poland
    vessels: 400
    effort:
      days: 36000
      <<: &polish
        periods: {table: baltic/effort-periods.csv, column: polish}
        areas: {table: baltic/effort-areas.csv, where: {pattern: polish}}
  pl_gillnet_medium:
    {<<: *gillnet_medium, country: Poland, vessels: 90, effort: {days: 11700, <<: *polish}}
  pl_trawl_medium:
    {<<: *trawl_medium, country: Poland, vessels: 100, effort: {days: 14000, <<: *polish}}
  pl_trawl_large:
    {<<: *trawl_large, country: Poland, vessels: 39, effort: {days: 5850, <<: *polish}}
  pl_pelagic_large:
    {<<: *pelagic_large, country: Poland, vessels: 40, effort: {days: 4800, <<: *pelagic}}

  se_gillnet_small:
    <<: *gillnet_small
    country: Sweden
    vessels: 220
    effort:
      days: 19800
      <<: &swedish
        periods: {table: baltic/effort-periods.csv, column: swedish}
        areas: {table: baltic/effort-areas.csv, where: {pattern: swedish}}
  se_gillnet_medium:
    {<<: *gillnet_medium, country: Sweden, vessels: 30, effort: {days: 3900, <<: *swedish}}
  se_trawl_medium:
    {<<: *trawl_medium, country: Sweden, vessels: 72, effort: {days: 10080, <<: *swedish}}
  se_trawl_large:
    {<<: *trawl_large, country: Sweden, vessels: 22, effort: {days: 3300, <<: *swedish}}
  se_pelagic_large:
    {<<: *pelagic_large, country: Sweden, vessels: 35, effort: {days: 4200, <<: *pelagic}}

  # Estonia, Finland, Lithuania and Russia.
  other_gillnet_small:
    {<<: *gillnet_small, country: Other, vessels: 100, effort: {days: 9000, <<: *latvian}}
  other_trawl_large:
    {<<: *trawl_large, country: Other, vessels: 45, effort: {days: 6750, <<: *latvian}}
  other_pelagic_large:
    {<<: *pelagic_large, country: Other, vessels: 90, effort: {days: 10800, <<: *pelagic}}

# The management that the comparisons start from. It does nothing until a regime uses it.
parts:
  ices:
    description: TACs from ICES's precautionary advice, changing by at most 15% a year.
    assessment: {method: vpa, terminal_error: {year_sd: 0.2, age_sd: 0.2}}    # errors assumed
    rules: [{use: tacs}]
  tacs: [{use: first_tacs}, {use: advice}, {use: change_limits}]
  # Until the first advice, in 2007, landings are held at about those of 2005.
  first_tacs:
    - {rule: fixed_tac, stock: eastern_cod, tonnes: 55254}    # ICES 2012
    - {rule: fixed_tac, stock: western_cod, tonnes: 20000}    # assumed
    - {rule: fixed_tac, stock: sprat, tonnes: 405300}         # ICES 2021
  advice:                                             # D.4.3.2
    - {rule: precautionary_ramp, stock: eastern_cod}
    - {rule: precautionary_ramp, stock: western_cod}
    - {rule: precautionary_ramp, stock: sprat}
  change_limits:                                      # D.7.1
    - {rule: tac_change_limit, stock: eastern_cod}
    - {rule: tac_change_limit, stock: western_cod}
    - {rule: tac_change_limit, stock: sprat}
