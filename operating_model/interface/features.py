"""The names of the features of a fleet that a rule may need, as in `Register.features`."""

MONEY = "prices or costs"
CREW = "a `crew`"
VESSEL_AGES = "`vessel_ages`"
PAID_INVESTMENT = "`dynamics.investment` with a `vessel_price`"
ENTRY = "`dynamics` that bring vessels in"
ACCEPTANCE = "`dynamics.decommissioning`"
DAYS = "`effort.days`"
FREE_CATCH = "a catch with no `imposed` tonnes"
OFFENCES = {
    "misreporting": "`misreporting`, or a `compliance` that is to `hide`",
    "discarding": "`compliance.illegal_discards`",
    "infringement": "`compliance.infringement`",
}

ALL = (
    MONEY,
    CREW,
    VESSEL_AGES,
    PAID_INVESTMENT,
    ENTRY,
    ACCEPTANCE,
    DAYS,
    FREE_CATCH,
    *OFFENCES.values(),
)
"""Any other feature is a cost, or a group of costs."""
