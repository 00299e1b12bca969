# What does misreporting cost? (Table 1.1.1, pair 2)
# Sections refer to Sparre (2008), which is cited in full in baltic.yaml.
extends: baltic
title: "Baltic cod: misreporting"

regimes:
  reported:
    description: TACs from ICES's precautionary advice, changing by at most 15% a year.
    assessment: {method: vpa, terminal_error: {year_sd: 0.2, age_sd: 0.2}}    # errors assumed
    rules:
      # Until the first advice, in 2007, landings are held at about those of 2005 (assumed).
      -
        - {rule: fixed_tac, stock: eastern_cod, tonnes: 55254}
        - {rule: fixed_tac, stock: western_cod, tonnes: 23000}
        - {rule: fixed_tac, stock: sprat, tonnes: 405300}
      -                                               # D.4.3.2
        - {rule: precautionary_ramp, stock: eastern_cod}
        - {rule: precautionary_ramp, stock: western_cod}
        - {rule: precautionary_ramp, stock: sprat}
      -                                               # D.7.1
        - {rule: tac_change_limit, stock: eastern_cod}
        - {rule: tac_change_limit, stock: western_cod}
        - {rule: tac_change_limit, stock: sprat}
MORE