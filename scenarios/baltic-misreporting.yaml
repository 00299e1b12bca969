# What does misreporting cost (Table 1.1.1, pair 2), and does inspection or a buy-back do more about it?
# Sections refer to Sparre (2008), which is cited in full in baltic.yaml.
extends: baltic
title: "Baltic cod: misreporting"

regimes:
  reported: {use: ices}

  # The raising factors of F.6 run from 1 to 2, for countries that it does not name.
  # It is assumed here that every cod fleet acts alike.
  unreported:
    use: ices
    description: The same rules, but a third of all cod landings go unreported.
    override:
      fleets:
        {dk_gillnet_small: &third {misreporting: [{share: 0.333}]},
         dk_gillnet_medium: *third, dk_trawl_medium: *third, dk_trawl_large: *third,
         de_gillnet_small: *third, de_gillnet_medium: *third, de_trawl_medium: *third, de_trawl_large: *third,
         lv_gillnet_small: *third, lv_gillnet_medium: *third, lv_trawl_medium: *third, lv_trawl_large: *third,
         pl_gillnet_small: *third, pl_gillnet_medium: *third, pl_trawl_medium: *third, pl_trawl_large: *third,
         se_gillnet_small: *third, se_gillnet_medium: *third, se_trawl_medium: *third, se_trawl_large: *third,
         other_gillnet_small: *third, other_trawl_large: *third}

  as_quotas_bind:
    use: ices
    description: The same rules, but the tighter a quota, the more goes unreported, up to half.
    override: &binding
      fleets:
        {dk_gillnet_small: &more {misreporting: [{share: 0, share_at_no_quota: 0.5}]},
         dk_gillnet_medium: *more, dk_trawl_medium: *more, dk_trawl_large: *more,
         de_gillnet_small: *more, de_gillnet_medium: *more, de_trawl_medium: *more, de_trawl_large: *more,
         lv_gillnet_small: *more, lv_gillnet_medium: *more, lv_trawl_medium: *more, lv_trawl_large: *more,
         pl_gillnet_small: *more, pl_gillnet_medium: *more, pl_trawl_medium: *more, pl_trawl_large: *more,
         se_gillnet_small: *more, se_gillnet_medium: *more, se_trawl_medium: *more, se_trawl_large: *more,
         other_gillnet_small: *more, other_trawl_large: *more}

  # Two ways to spend 3 million a year on the last of those. Every figure here is assumed.
  inspection:
    use: ices
    description: As quotas bind, but 3 million a year finds 13% of unreported cod, at a fine of 5 a kg.
    override: *binding
    rules:
      - use: tacs
      - {rule: control, gears: [gillnet, trawl], spending: 3000000, halving_cost: 15000000, misreporting_fine: 5}

  buy_back:
    use: ices
    description: As quotas bind, but 3 million a year buys out 15 cod trawlers.
    override: *binding
    rules:
      - use: tacs
      - {rule: decommissioning, gears: trawl, vessels: 15, payment: 200000}
