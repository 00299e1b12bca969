# Does the EU's plan for cod do better than ICES's advice? Articles are those of Annex G.
# Sections refer to Sparre (2008), which is cited in full in baltic.yaml.
extends: baltic
title: "Baltic cod: the EU plan or ICES advice"

regimes:
  ices: {use: ices}

  eu_plan:
    use: ices
    description: The plan's TACs, days at sea, closed seasons and closed boxes, from 2007.
    rules:
      - use: first_tacs
      - {rule: precautionary_ramp, stock: sprat, fpa: 0.31}    # the plan is for cod alone
      - {rule: tac_change_limit, stock: sprat, only_above: bpa}
      - rule: package
        during: {first: 2007}                         # assumed: the year of the first advice
        rules:
          # Articles 4 and 6. F is for ages 4 to 6 and 3 to 5 here, and for one age more in the plan.
          - {rule: eu_cod_plan, stock: eastern_cod, target_f: 0.3, high_f: 0.6}
          - {rule: eu_cod_plan, stock: western_cod, target_f: 0.6, high_f: 1}
          # Article 8(1). Of the gears that it names, these fleets use trawls and gillnets.
          - {rule: closure, mesh: &cod_gear {at_least: 90}, areas: west, from: 1 April, to: 30 April}
          - {rule: closure, mesh: *cod_gear, areas: &east [east, bornholm, gdansk, gotland, extension],
             from: 1 July, to: 31 August}
          # Article 8(2) to (4). It starts from the days that were open in 2006 (F.4.2).
          - {rule: eu_cod_plan_days, mesh: *cod_gear, areas: west, target_f: {western_cod: 0.6},
             initial: 274}
          - {rule: eu_cod_plan_days, mesh: *cod_gear, areas: *east, target_f: {eastern_cod: 0.3},
             initial: 246}
          # Article 10. No fleet here has the lines, or the gillnets of 157 mm, that it exempts.
          - {rule: closure, areas: [bornholm, gdansk, gotland], from: 1 May, to: 31 October}
