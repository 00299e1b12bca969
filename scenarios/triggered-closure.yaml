# Must a ground be closed every year, or only while the stock is low? Every figure is invented.
extends: shelf-and-deep
title: A fixed closure against a triggered one
years: {last: 2039}
stocks:
  cod:
    reference_points: {blim: 35000, bpa: 49000}   # raised, so that poor years take cod below Blim

regimes:
  closure_displaced: null                         # drops these regimes of shelf-and-deep
  closure_lost: null
  landing_size: null
  open:
    description: No regulation.
  fixed:
    description: The deep is closed from February to September, every year.
    rules:
      - &closure {rule: closure, areas: deep, from: 1 February, to: 30 September, effort: lost}
  triggered:
    description: The same closure, from when cod is estimated below Blim until it is back at Bpa.
    assessment: {method: vpa, stocks: cod}
    rules:
      - {<<: *closure, when: {stock: cod, below: blim, until: bpa}}
