"""A fishery whose names are markup, mathematics and formulas."""

from mse.scenario.merging import merge
from tests.mse.commands import NOISY
from tests.mse.outcomes import stock_in

SCRIPT = "<script>document.title=1</script>"
IMAGE = '"><img src=x>'
MATHS, FORMULA, POLISH, STYLED = "$x^$", "=1+1", "Gdańsk", "[bold]_b[/]"
_AREAS = {POLISH: 0.5, IMAGE: 0.5}


def _fleet(country):
    return {
        "country": country,
        "vessels": 10,
        "max_days": 200,
        "effort": {"days": 500, "areas": _AREAS},
        "riggings": {"net": {"catches": {MATHS: {"catchability": 5e-4}}}},
    }


SCENARIO = {
    "title": f"{SCRIPT} in {POLISH}\x1b[2J",
    "description": IMAGE,
    "years": {"first": 2010, "last": 2018},
    "areas": [POLISH, IMAGE],
    "spans": {IMAGE: {"first": 2011, "last": 2012}},
    "stocks": {MATHS: merge(NOISY["stocks"]["cod"], stock_in(_AREAS))},
    "fleets": {FORMULA: _fleet("@home"), "_<b>": _fleet(POLISH), "-1": _fleet(POLISH)},
    "regimes": {
        SCRIPT: {"description": IMAGE},
        FORMULA: {
            "assessment": {"method": "perfect"},
            "rules": [{"rule": "ices_msy", "stock": MATHS}],
        },
        STYLED: {"rules": [{"rule": "closure", "areas": [POLISH]}]},
    },
}
