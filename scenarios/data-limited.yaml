# A slow and a fast species, of which only the catch, its lengths and a survey are known. Every figure
# is invented, and `mse check data-limited` lists the published values that fill in the rest.
format: 1
title: Four rules for stocks without ages, on a slow and a fast life history
years: {first: 2010, last: 2054, managed_from: 2025}
replicates: 500
stocks:
  slow: &stock
    defaults: life_history
    growth: {linf: 100, k: {distribution: lognormal, mean: 0.12, sigma: 0.15}}
    initial_depletion: {distribution: uniform, low: 0.2, high: 0.5}
    hold_depletion: true
    catch_lengths: 300
    surveys: {trawl: {measures: biomass, sigma: 0.2, selectivity: {l50: 45, range: 10}}}
  fast:
    <<: *stock
    growth: {linf: 40, k: {distribution: lognormal, mean: 0.4, sigma: 0.15}}
    surveys: {trawl: {measures: biomass, sigma: 0.2, selectivity: {l50: 20, range: 4}}}
fleets:
  liners: &fleet
    vessels: 25
    effort: {days: 1000}
    riggings: {line: {catches: {slow: {catchability: 1e-4, selectivity: {l50: 45, range: 10}}}}}
  netters:
    <<: *fleet
    riggings: {net: {catches: {fast: {catchability: 1e-4, selectivity: {l50: 20, range: 4}}}}}
regimes:
  rfb:
    rules: [{rule: rfb, stock: slow, index: trawl}, {rule: rfb, stock: fast, index: trawl}]
  chr:
    rules: [{rule: chr, stock: slow, index: trawl}, {rule: chr, stock: fast, index: trawl}]
  two_over_three:
    rules:
      - {rule: two_over_three, stock: slow, index: trawl}
      - {rule: two_over_three, stock: fast, index: trawl}
  lbspr:
    assessment: {method: lbspr, every: 2}
    rules:
      - {rule: spr_target, stock: slow, index: trawl}
      - {rule: spr_target, stock: fast, index: trawl}
