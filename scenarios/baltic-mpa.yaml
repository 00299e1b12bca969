# Do the closed boxes and seasons of 2006 help, on top of TACs? Sections refer to Sparre (2008).
extends: baltic
title: "Baltic cod: closed areas and seasons"

regimes:
  open: {use: ices}

  closed:
    use: ices
    description: The same TACs, with three spawning boxes and two seasons closed.
    rules:
      - use: tacs
      # The boxes are closed to all fishing (F.4.3), and the seasons to cod gear (F.4.2).
      - {rule: closure, areas: [bornholm, gdansk, gotland], from: 1 May, to: 31 October}
      - {rule: closure, areas: [west], mesh: {at_least: 90}, from: 15 March, to: 14 May}
      - {rule: closure, areas: [east, bornholm, gdansk, gotland, extension], mesh: {at_least: 90},
         from: 15 June, to: 14 September}
