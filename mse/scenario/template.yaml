# A fishery to start from. Every figure is invented: put in your own.
format: 1
title: A fixed quota against MSY advice
description: Every figure is invented.          # shown in the report
years: {first: 2025, last: 2044}
replicates: 1000                                # how many possible futures
# periods: 4                                    # steps in a year: 1, 2, 3, 4, 6 or 12
# areas: [north, south]

stocks:
  cod:
    ages: {first: 1, last: 6}                   # the last age is a plus group
    weight: [0.2, 0.7, 1.5, 2.6, 3.9, 5.8]      # kg
    maturity: [0, 0.2, 0.7, 1, 1, 1]
    natural_mortality: 0.2                      # per year
    initial_numbers: [40000, 28000, 14000, 5500, 2000, 1200]    # thousands, on 1 January
    recruitment:
      model: hockey_stick                       # `mse list recruitment` shows the others
      breakpoint: 20000                         # tonnes of SSB
      plateau: 40000                            # thousands
      sigma: 0.5
    fbar_ages: {first: 3, last: 5}
    reference_points: {blim: 20000, bpa: 28000, btrigger: 28000, fmsy: 0.3, fpa: 0.5}
    price: 1.8                                  # per kg

fleets:
  trawlers:
    vessels: 80
    max_days: 250                               # per vessel and year
    effort: {days: 12000}                       # per year, for the whole fleet
    riggings:
      trawl:
        catches:
          cod:
            catchability: 5e-5                  # F for one day at sea
            selectivity: [0.05, 0.4, 0.85, 1, 1, 1]
    costs: {per_day: 900, per_vessel: 60000, crew_share: 0.35}

regimes:                                        # the first is the reference
  fixed:
    description: The same TAC every year.
    rules:                                      # `mse list rules` shows them all
      - {rule: fixed_tac, stock: cod, tonnes: 32000}
  msy:
    description: TACs from an assessment and the ICES MSY rule.
    assessment: {method: vpa}
    rules:
      - {rule: ices_msy, stock: cod}
      - {rule: tac_change_limit, stock: cod, up: 0.2, down: 0.2}
