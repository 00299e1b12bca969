# Gives the figures that baltic.yaml marks as calibrated. Repeat it with `mse calibrate baltic`.
# Each table names its sources. The errors (cv) are assumed.
steps:
  - method: fit
    parameters:
      eastern catchability: fleets.*.riggings.*.catches.eastern_cod.catchability.value.value
      western catchability: fleets.*.riggings.*.catches.western_cod.catchability.value.west
      sprat catchability: fleets.*.riggings.*.catches.sprat.catchability.value
      power of trawlers: fleets.*_trawl_*.riggings.*.catches.*.catchability.times
      eastern selection factor: fleets.*_trawl_*.riggings.*.catches.eastern_cod.selectivity.factor
      condition: {set: stocks.*_cod.length_weight.a.times, each: true}
    to:
      - {ssb: ssb.csv, cv: 0.1}
      - {landings: landings.csv, cv: 0.1}
      - {landings: landings-by-gear.csv, relative_over: gear, cv: 0.1}
      - {f_at_age: fishing-mortality.csv, cv: 0.2}
