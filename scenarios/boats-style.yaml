# Forced effort is shared among cells and size groups by their selectable biomass, while
# catchability creeps upward. The creep of 5% a year is that of BOATS. Other figures are invented.
format: 1
title: Forced effort and creeping catchability, as in BOATS
years: {first: 1950, last: 2009}
areas: [upwelling, shelf, gyre]                         # cells of the same size

stocks:
  small: &group
    ages: {first: 1, last: 8}
    growth: {linf: 30, k: 0.6, plus_group: first_age}
    length_weight: {a: 1e-5}
    maturity: {l50: 19, l75: 21}                        # at 0.07 kg
    natural_mortality: 0.5
    initial_numbers:
      upwelling: [300000, 182000, 110000, 67000, 41000, 25000, 15000, 23000]
      shelf: [150000, 91000, 55000, 33000, 20000, 12000, 7500, 11500]
      gyre: [50000, 30000, 18000, 11000, 6800, 4100, 2500, 3800]
    recruitment: &recruitment
      {model: beverton_holt, a: 25, b: 4e-5, sigma: 0.3, areas: {upwelling: 0.6, shelf: 0.3, gyre: 0.1}}
  medium:
    <<: *group
    growth: {linf: 90, k: 0.3, plus_group: first_age}
    maturity: {l50: 55, l75: 60}                        # at 1.7 kg
    natural_mortality: 0.3
    initial_numbers:
      upwelling: [7200, 5300, 4000, 2900, 2200, 1600, 1200, 3400]
      shelf: [3600, 2700, 2000, 1500, 1100, 800, 600, 1700]
      gyre: [1200, 900, 660, 490, 360, 270, 200, 570]
    recruitment: {<<: *recruitment, a: 1, b: 7e-5}
  large:
    <<: *group
    growth: {linf: 200, k: 0.2, plus_group: first_age}
    maturity: {l50: 120, l75: 130}                      # at 17 kg
    natural_mortality: 0.2
    initial_numbers:
      upwelling: [360, 290, 240, 200, 160, 130, 110, 490]
      shelf: [180, 150, 120, 100, 80, 66, 54, 240]
      gyre: [60, 49, 40, 33, 27, 22, 18, 82]
    recruitment: {<<: *recruitment, a: 0.05, b: 6e-5}

fleets:
  all_gears:
    vessels: 200
    effort:
      days: {value: 10000, ramp: {from: 1950, to: 1990, value: 30000}}
      areas: {upwelling: 0.6, shelf: 0.3, gyre: 0.1}
    behaviour: {model: follow_biomass, biomass: selectable}
    riggings:                                           # one for each size group
      small:
        catches:
          small:                                        # half are caught at the weight of maturity,
            catchability: &creeping {value: 2.5e-5, growth_per_year: 0.05}
            selectivity: {shape: log_logistic, by: weight, l50: 0.07, exponent: 5}
      medium:
        catches:
          medium:                                       # at half of it,
            catchability: *creeping
            selectivity: {shape: log_logistic, by: weight, l50: 0.85, exponent: 5}
      large:
        catches:
          large:                                        # and at a quarter
            catchability: *creeping
            selectivity: {shape: log_logistic, by: weight, l50: 4.3, exponent: 5}

regimes:
  forced:
    description: Effort trebles by 1990. The catch rises to a peak, and falls.
  offset:
    description: From 1975, days fall just enough to offset the creep.
    override:
      fleets:
        all_gears:
          effort:
            days:
              value: 10000
              ramp: {from: 1950, to: 1975, value: 22500}
              times: {value: 1, growth_per_year: -0.0476, since: 1975}    # 1 / 1.05
