# The fishery that the cases run in. The fleets differ in every label, and both fish both stocks
# in both areas with two riggings, so that any selection leaves out something that matters.
years: {first: 2010, last: 2016, managed_from: 2012}
periods: 2
areas: [north, south]

stocks:
  cod:
    ages: {first: 1, last: 4}
    growth: {linf: 100, k: 0.3, t0: 0}
    length_weight: {a: 1e-5, b: 3}
    maturity: [0, 0.5, 1, 1]
    natural_mortality: 0.2
    initial_numbers: {north: [3000, 1500, 700, 400], south: [2000, 1000, 500, 300]}
    recruitment: {model: constant, mean: 4000, areas: {north: 0.6, south: 0.4}}
    fbar_ages: {first: 2, last: 4}
    reference_points: {blim: 3000, bpa: 8000, btrigger: 8000, b0: 30000, fpa: 0.5, fmsy: 0.3}
    price: 2
  plaice:
    ages: {first: 1, last: 4}
    growth: {linf: 50, k: 0.4, t0: -1}
    length_weight: {a: 1e-5, b: 3}
    maturity: [0, 0.5, 1, 1]
    natural_mortality: 0.2
    initial_numbers: {north: [2000, 1200, 700, 600], south: [3000, 1800, 1000, 900]}
    recruitment: {model: constant, mean: 5000, areas: {north: 0.4, south: 0.6}}
    fbar_ages: {first: 2, last: 4}
    reference_points: {blim: 1000, bpa: 4000, btrigger: 4000, b0: 12000, fpa: 0.4, fmsy: 0.25}
    price: 3

fleets:
  trawlers:
    country: DK
    gear: trawl
    size: large
    characteristics: {engine_power: 400}
    vessels: 10
    max_days: 250
    effort: {days: 1500, areas: {north: 0.7, south: 0.3}}
    riggings:
      fine:
        share: 0.6
        mesh: 100
        catches:
          cod: {catchability: 6e-4, selectivity: {factor: 0.4, range: 10}}
          plaice: {catchability: 2e-4, selectivity: {factor: 0.3, range: 6}}
      coarse:
        share: 0.4
        mesh: 120
        catches:
          cod: {catchability: 7e-4, selectivity: {factor: 0.4, range: 10}}
          plaice: {catchability: 1e-4, selectivity: {factor: 0.3, range: 6}}
    costs: {per_day: 1500, per_vessel: 50000, crew_share: 0.3}
  netters:
    country: NO
    gear: gillnet
    size: small
    characteristics: {engine_power: 100}
    vessels: 20
    max_days: 200
    effort: {days: 2000, areas: {north: 0.4, south: 0.6}}
    riggings:
      fine:
        share: 0.5
        mesh: 100
        catches:
          cod: {catchability: 1e-4, selectivity: {factor: 0.4, range: 10}}
          plaice: {catchability: 4e-4, selectivity: {factor: 0.3, range: 6}}
      coarse:
        share: 0.5
        mesh: 120
        catches:
          cod: {catchability: 2e-4, selectivity: {factor: 0.4, range: 10}}
          plaice: {catchability: 3e-4, selectivity: {factor: 0.3, range: 6}}
    costs: {per_day: 400, per_vessel: 10000, crew_share: 0.4}
