"""The names of the features of a fleet that a rule may need, as in `Register.features`."""

MONEY = "prices or costs"
CREW = "a `crew`"
VESSEL_AGES = "`vessel_ages`"
PAID_INVESTMENT = "`dynamics.investment` with a `vessel_price`"
ENTRY = "`dynamics` that bring vessels in"
ACCEPTANCE = "`dynamics.decommissioning`"
DAYS = "`effort.days`"

ALL = (MONEY, CREW, VESSEL_AGES, PAID_INVESTMENT, ENTRY, ACCEPTANCE, DAYS)
"""Any other feature is a cost, or a group of costs."""
