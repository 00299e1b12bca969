- world:
    years: {last: 2017}
    stocks:
      cod: &surveyed {surveys: {trawl: {sigma: 0.3}}, sampling: {landings: {sigma: 0.1}}}
      plaice: *surveyed
  assessment: sam
  replicates: 1
  before: [{rule: fixed_tac, stock: cod, tonnes: 1500}, {rule: fixed_tac, stock: plaice, tonnes: 900}]
  rule: {rule: uncertainty_buffer, stock: cod}
  changes:
    stock: plaice
    probability: 0.2
    least_sigma: 1
    during: {first: 2017}
    when: {series: {steps: {2010: 0, 2017: 1}}, above: 0.5}
    phase_in: 9
