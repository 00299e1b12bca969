# F is a rate through time x a selectivity x a map x a row of the matrix of fisheries by species.
# Numbers such as 7.2.1 are sections of OSMOSE's documentation. Every figure is invented.
format: 1
title: A matrix of fisheries by species, as in OSMOSE
years: {first: 2010, last: 2024}
periods: 4
areas: [coast, offshore]
surfaces: {coast: 3000, offshore: 2000}

stocks:
  sole: &stock
    ages: {first: 1, last: 7}
    growth: {linf: 40, k: 0.3, t0: -1, plus_group: first_age}
    length_weight: {a: 1e-5}
    maturity: {l50: 25, l75: 27}
    natural_mortality: 0.2
    initial_numbers:
      coast: [6000, 4700, 3000, 1800, 1100, 650, 950]
      offshore: [4000, 3000, 1600, 750, 350, 160, 140]
    recruitment:
      model: hockey_stick
      breakpoint: 1500
      plateau: 10000
      sigma: 0.5
      areas: {coast: 0.6, offshore: 0.4}
    migration:
      - {from: coast, to: offshore, fraction: 0.04}
      - {from: offshore, to: coast, fraction: 0.06}
    fbar_ages: {first: 3, last: 6}
    reference_points: {blim: 1500, bpa: 2100}
  plaice: {<<: *stock, growth: {linf: 48, k: 0.22, t0: -1, plus_group: first_age}}
  horse_mackerel: {<<: *stock, growth: {linf: 36, k: 0.35, t0: -1, plus_group: first_age}}

fleets:
  beam_trawl:
    effort:
      density: {coast: 1, offshore: 2}                  # scaled to 0.714 and 1.429 (7.2.4)
    riggings:
      beam:
        imposed:
          f: {value: 0.4, change_per_year: 0.01}        # linear (7.2.3)
          stocks: {table: osmose-style/matrix.csv, where: {fishery: beam_trawl}}    # 7.2.1
        catches:
          sole: &sigmoid {selectivity: {shape: logistic, l50: 24, slope: 0.8}}      # 7.2.2
          plaice: *sigmoid
          horse_mackerel: *sigmoid

  seine:
    effort: {density: 1}
    riggings:
      seine:
        imposed:
          f: [0.1, 0.5, 0.5, 0.1]                       # a yearly rate for each quarter
          stocks: {table: osmose-style/matrix.csv, where: {fishery: seine}}
        catches:
          plaice: {selectivity: {shape: normal, peak: 34, sd: 6}}

  pelagic_trawl:
    effort:
      density: {offshore: 1}
    riggings:
      midwater:
        imposed:
          f: {2010: 0.2, 1 July 2016: 0.35}             # a regime shift
          stocks: {table: osmose-style/matrix.csv, where: {fishery: pelagic_trawl}}
        catches:
          horse_mackerel: {selectivity: {shape: knife_edge, by: age, from: 2}}

regimes:
  open:
    description: No regulation.
  reserve:
    description: The beam trawl's map is zero offshore, which raises its F on the coast.
    rules:
      - {rule: closure, areas: offshore, fleets: beam_trawl}
  reserve_and_cut:
    description: The same closure, with the F on the coast as it was.
    rules:
      - {rule: closure, areas: offshore, fleets: beam_trawl, effort: lost}
