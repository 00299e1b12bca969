# A `trigger_factor` of 9 keeps the safeguard on, and a tiny `trigger` keeps the limits on change.
- world: &sampled
    years: {last: 2015, managed_from: 2013}
    periods: 1
    fleets:
      netters: null
      trawlers:
        effort: {days: {2010: 2400, 2011: 1500}}
        riggings: {fine: &wider {mesh: {2010: 100, 2011: 170}}, coarse: *wider}
    stocks:
      cod: &lengths {length_spread: 0.1, catch_lengths: 100, surveys: {survey: {measures: biomass}}}
      plaice: *lengths
  rule: {rule: rb, stock: cod, recent: 1, earlier: 1, multiplier: 1, trigger_factor: 9}
  changes: &safeguarded
    stock: plaice
    index: survey
    multiplier: 0.9
    interval: 3
    trigger_factor: 8
    index_years: 3
    safeguard_exponent: 2
    limits_always: true
- world: *sampled
  rule: {rule: rb, stock: cod, recent: 1, earlier: 1, trigger: 1e-9, multiplier: &swing {2010: 9, 2015: 0.001}, initial: 300}
  changes: &limited {trigger: 1e9, up: 0.1, down: 0.1, initial: 200}
- world: *sampled
  rule: {rule: rb, stock: cod, recent: 1, earlier: 1, trigger_factor: 9}
  changes: &trend {recent: 2, earlier: 2, trend_exponent: 2}

- world: *sampled
  rule: {rule: rfb, stock: cod, recent: 1, earlier: 1, trigger_factor: 9}
  changes:
    <<: [*safeguarded, *trend]
    multiplier: 0.5
    length_exponent: 2
    first_capture: 60
    pooled_years: 1
    reference_length: 80
    linf: 130
    m_over_k: 3
- world: *sampled
  rule: {rule: rfb, stock: cod, recent: 1, earlier: 1, trigger: 1e-9, multiplier: *swing, initial: 300}
  changes: *limited

- world: *sampled
  rule: {rule: chr, stock: cod, trigger_factor: 9, linf: 140}
  changes:
    <<: *safeguarded
    first_capture: 1
    linf: 1
    m_over_k: 999
- world: *sampled
  rule: {rule: chr, stock: cod, trigger_factor: 9}
  changes: {pooled_years: 1, reference_length: 999, harvest_rate: 1, reference_years: {last: 2010}}
- world: *sampled
  rule: {rule: chr, stock: cod, trigger: 1e-9, multiplier: *swing, initial: 300}
  changes: *limited

- world: *sampled
  rule: {rule: index_slope, stock: cod, years: 2, initial: 1000}
  changes: {stock: plaice, index: survey, years: 3, gain_up: 2, gain_down: 2, initial: 500}

- world: *sampled
  rule: {rule: index_target, stock: cod, initial: 100, index_years: 2, target_factor: {2010: 0.1, 2015: 5}}
  changes:
    stock: plaice
    index: survey
    gain_up: 0.1
    gain_down: 0.1
    initial: 50
    target_factor: 1
    reference_years: {last: 2010}
    index_years: 1
- world: *sampled
  rule: {rule: index_target, stock: cod, target: 1}
  changes: {target: 2}

- world: *sampled
  assessment: {method: lbspr, maturity_l50: 35, maturity_l95: 40}
  rule: {rule: spr_target, stock: cod, target: {2010: 0.01, 2014: 1}, initial: 1000}
  changes: {stock: plaice, index: survey, target: 0.3, gain: 0.01, up: 0.2, down: 0.05, index_years: 3, initial: 500}
