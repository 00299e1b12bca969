# untriggered_rules_change_nothing
years: {first: 2010, last: 2015}
periods: 2
areas: [a0]
neighbours: {}
ports:
  harbour: {}
stocks:
  s0:
    ages: {first: 2, last: 3}
    growth: {linf: 90, k: 0.3, t0: -0.8, sd: 0.1}
    length_weight: {a: 1e-05}
    maturity: {l50: 25, l75: 30}
    natural_mortality: [0.135, 0.176]
    initial_numbers:
      a0: [839.0, 508.0]
    recruitment:
      model: beverton_holt
      a: 4
      b: 0.002
      sigma: 0.4
      areas: {a0: 1.0}
      periods: {2: 0.16666666666666666, 1: 0.8333333333333334}
    price: [1.18, 1.18875]
fleets:
  f0:
    vessels: 10
    effort:
      days: 1740.0
      areas: {a0: 1.0}
      periods: {1: 0.4, 2: 0.6}
      displaced_to: neighbours
    riggings:
      trawl:
        mesh: 112.0
        catches:
          s0: {catchability: 0.000424}
      net:
        mesh: 67.2
        catches:
          s0:
            catchability: 7.24e-05
            selectivity: {factor: 0.3, range: 8}
    crew: 3
detail: [age, area, quota]
replicates: 2
seed: 637
regimes:
  managed:
    assessment: {method: shortcut}
    rules:
    - {rule: constant_f, stock: s0, f: 0.42}
    - rule: package
      rules:
      - rule: decommissioning
        vessels: {distribution: uniform, low: 0.68, high: 0.782}
