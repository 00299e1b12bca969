years: {first: 2010, last: 2014}
stocks:
  cod:
    ages: {first: 1, last: 4}
    weight: [0.2, 0.7, 1.5, 2.6]
    maturity: [0, 0.5, 1, 1]
    natural_mortality: 0.2
    initial_numbers: [40000, 22000, 9500, 5000]
    recruitment: {model: constant, mean: 40000, sigma: 0.3}
    surveys:
      Northern shelf acoustic survey: {measures: biomass, sigma: 0.2}
      Spring bottom trawl survey in the west: {measures: biomass, sigma: 0.2}
      Autumn bottom trawl survey in the east: {measures: biomass, sigma: 0.2}
    history:
      first_year: 2008
      landings: {2008: 9000, 2009: 9500}
      surveys: {Northern shelf acoustic survey: tables/index.csv, Spring bottom trawl survey in the 
          west: tables/index.csv, Autumn bottom trawl survey in the east: tables/index.csv}
fleets:
  trawlers:
    vessels: 60
    effort: {days: 6000}
    riggings:
      trawl:
        catches:
          cod: {catchability: 5e-05}
regimes:
  fixed:
    rules:
    - {rule: fixed_tac, stock: cod, tonnes: 9000}
seed: 1
replicates: 2
