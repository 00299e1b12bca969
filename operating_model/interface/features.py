"""What a fleet may have that a rule needs, as named in `Register.features` and in messages."""

MONEY = "prices or costs"
CREW = "a `crew`"
VESSEL_AGES = "`vessel_ages`"
PAID_INVESTMENT = "`dynamics.investment` with a `vessel_price`"
ENTRY = "`dynamics` that bring vessels in"
ACCEPTANCE = "`dynamics.decommissioning`"
