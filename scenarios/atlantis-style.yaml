# Numbers such as 15.2 are sections of the Atlantis user's guide. Every figure is invented.
format: 1
title: Imposed catch, a harvest rate and dynamic effort, as in Atlantis
years: {first: 2010, last: 2024}
periods: 6
areas: [inshore, bank, slope]
surfaces: {inshore: 4000, bank: 9000, slope: 7000}      # square km
neighbours: {bank: [inshore, slope]}
ports:
  Harbour: {population: 40000, distances: {inshore: 15, bank: 90, slope: 200}}

stocks:
  cod:
    ages: {first: 1, last: 8}
    growth: {linf: 120, k: 0.16}
    length_weight: {a: 1e-5}
    maturity: {l50: 52, l75: 58}
    natural_mortality: 0.2
    initial_numbers:
      inshore: [18000, 10000, 4800, 2000, 800, 300, 110, 70]
      bank: [12000, 11000, 8500, 5000, 2500, 1100, 500, 350]
      slope: [0, 1500, 2500, 2500, 1800, 1200, 700, 750]
    recruitment: {model: beverton_holt, a: 3, b: 8e-5, sigma: 0.4, areas: {inshore: 0.6, bank: 0.4}}
    migration:
      - {from: inshore, to: bank, fraction: 0.06}
      - {from: bank, to: slope, fraction: 0.03}
    whereabouts:                                        # 15.7
      depths: {midwater: 0.2, bottom: 0.8}
      night_depths: {midwater: 0.5, bottom: 0.5}
      habitats: {reef: 0.25, soft: 0.75}
    fbar_ages: {first: 4, last: 7}
    reference_points: {blim: 20000, bpa: 28000}

fleets:
  longliners:                                           # imposed catch (15.2)
    misreporting: {share: 0.2}                          # so 1.25 times the record is taken
    riggings:
      line:
        catches:
          cod:
            imposed:
              tonnes_by_area: {bank: 800, slope: 1600}
              ages: [0, 0, 0, 0.1, 0.2, 0.25, 0.2, 0.25]
              make_up: [other_ages, other_areas, later]

  netters:                                              # a harvest rate (15.3)
    riggings:
      gillnet:
        catches:
          cod:
            imposed: {harvest_rate: 0.12}
            selectivity: {shape: gamma, peak: 65, sd: 10}

  trawlers:                                             # dynamic effort (15.4, 15.5.10)
    vessels: 40
    ports: Harbour
    effort:
      days: 6000
      areas: {inshore: 0.3, bank: 0.5, slope: 0.2}
      displaced_to: neighbours                          # 15.6.1
    behaviour:
      - {model: follow_catch_rates, memory: 2}
      - {model: inertia, reach: 30, total: planned}
    riggings:
      trawl:
        swept_area: 2.5                                 # square km a day (15.8.12)
        reach: {depths: {bottom: 1}, night: 0.3, habitats: soft}
        catches:
          cod:
            efficiency: 0.8
            selectivity: {shape: logistic, l50: 40, slope: 0.25}
            escapement: 0.05
            discards: {model: undersized, length: 42, retained: 0.1}    # 15.9.6
            discard_survival: 0.2

  anglers:                                              # 15.5.4
    vessels: 500
    ports: Harbour
    effort:
      days: 6                                           # for each person who fishes
      areas: {inshore: 0.9, bank: 0.1}
      recreational: {participation: 0.05, reach: 20}
    riggings:
      rod:
        catches:
          cod: {catchability: 3e-6, selectivity: {shape: by_stage, juvenile: 0.3, adult: 1}}

regimes:
  open:
    description: No regulation.
  reserve:
    description: The slope is closed to trawls from 2015, and their days go to the bank.
    rules:
      - {rule: closure, areas: slope, fleets: trawlers, during: {first: 2015, last: 2024}}
  buy_out:
    description: The trawlers' days fall by 40% between 2015 and 2019 (15.5.13).
    override:
      fleets:
        trawlers:
          effort:
            days: {value: 6000, ramp: {from: 2015, to: 2019, factor: 0.6}}
