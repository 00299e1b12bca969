years: {first: 2020, last: 2024}
replicates: 2
areas: [the grounds to the north and west of the outer islands beyond the twelve mile limit, Inner  
    sound with two  spaces in its rather long name of many words, 37F0]
stocks:
  ple:
    ages: {first: 1, last: 3}
    weight: [0.1, 0.3, 0.6]
    maturity: [0, 1, 1]
    natural_mortality: 0.1
    initial_numbers: {the grounds to the north and west of the outer islands beyond the twelve mile 
        limit: 1000, Inner  sound with two  spaces in its rather long name of many words: 1000, 37F0: 
        1000}
    recruitment:
      model: constant
      mean: 3000
      areas: {the grounds to the north and west of the outer islands beyond the twelve mile limit: 
          0.3, Inner  sound with two  spaces in its rather long name of many words: 0.3, 37F0: 0.4}
fleets:
  Beam trawlers of over twenty four metres that are registered in the southern ports of the country 
    and elsewhere too:
    vessels: 10
    effort:
      days_by_area: {the grounds to the north and west of the outer islands beyond the twelve mile 
          limit: 100, Inner  sound with two  spaces in its rather long name of many words: 200, 37F0: 
          300}
    riggings:
      bt:
        catches:
          ple: {catchability: 0.001}
regimes:
  open: {}
  Close the grounds where wind farms are planned for the whole year and let the effort move to the 
    other grounds:
    rules:
    - rule: closure
      areas: [the grounds to the north and west of the outer islands beyond the twelve mile limit]
description: word word word word word word word word word word word word word word word word word 
  word word word word word word word word word word word word word word word word word word word 
  word word word word word word word word word word word word word word word word word word word 
  word word word word word
sweep:
  m:
    set: stocks.ple.natural_mortality
    values: {a low natural mortality as the working group assumed in its report of that year: 0.1, a 
        high natural mortality as in the multispecies model: 0.3}
seed: 1
