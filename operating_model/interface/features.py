"""What a fleet may have that a rule needs, as named in `Register.features` and in messages."""

MONEY = "prices or costs"
CREW = "a `crew`"
VESSEL_AGES = "`vessel_ages`"
PAID_INVESTMENT = "`dynamics.investment` with a `vessel_price`"
ENTRY = "`dynamics` that bring vessels in"
ACCEPTANCE = "`dynamics.decommissioning`"
DAYS = "`effort.days`"

ALL = (MONEY, CREW, VESSEL_AGES, PAID_INVESTMENT, ENTRY, ACCEPTANCE, DAYS)
"""Any other feature is a cost, or a group of costs."""
