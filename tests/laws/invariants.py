"""The laws that compare two runs: changes to a scenario that must leave its results alone.

Each takes a `Run`, and says whether it was put to the test, as those in `limits.py` do.
"""

import contextlib
import copy
import io
import re
import tempfile
import warnings
from pathlib import Path

import numpy as np
from ruamel.yaml import YAML

import mse
from mse.commands import check
from operating_model.interface.provisions import QuotaMarket, StopAfter
from operating_model.interface.recording import MONEY
from tests.laws.components import plain
from tests.laws.limits import equal
from tests.laws.runs import Run, exactly
from tests.laws.scenarios import REGIME

AGREEMENT = 1e-6
"""Sums in another order round differently, and the solvers pass that on."""


def as_yaml(written):
    yaml, text = YAML(typ="safe", pure=True), io.StringIO()
    yaml.sort_base_mapping_type_on_output = False
    yaml.width = 100
    yaml.dump(plain(written), text)
    return text.getvalue()


def _size(run, variable):
    """The size against which a variable's differences count, even if it is itself near zero."""
    like = {MONEY: "revenue", "t": "landings"}.get(variable.units)
    return max(np.abs(run.results[like]).max() if like else 0, 1e-3)


def _has_one_answer(run, name):
    """A buyer takes just the quota that it can use, so under a market several limits hold it back
    at once, and `limited_by` may name any of them."""
    markets = (period.regulations.provisions_of(QuotaMarket) for period in run.periods)
    return name != "limited_by" or not any(markets)


def same_results(run, other, converted=lambda variable, values: values, but=()):
    """Compare by label each variable of a run with the other's."""
    for name, variable in run.variables.items():
        if name not in but and _has_one_answer(run, name):
            values = converted(variable, other.results[name])
            for axis, dimension in enumerate(variable.dimensions, start=2):
                places = [other.labels[dimension].index(label) for label in run.labels[dimension]]
                values = values.take(places, axis)
            equal(values, run.results[name], name, AGREEMENT, _size(run, variable))


def order_changes_nothing(run):
    """`limited_by` is left out, since its codes are places among the stocks."""
    written = copy.deepcopy(run.written)
    written["areas"].reverse()
    for part, key in [(written, "stocks"), (written, "fleets")] + [
        (fleet, "riggings") for fleet in written["fleets"].values()
    ]:
        part[key] = dict(reversed(part[key].items()))
    same_results(run.exact, exactly(written), but=["limited_by"])
    return len(written["fleets"]) > 1


def currency_changes_nothing(run):
    """The scale is a power of two, about a million, so that it adds no rounding of its own."""
    scale = 2.0 ** (20 if run.written["seed"] % 3 == 0 else -20)
    other = Run(run.written, currency=scale)
    same_results(run, other, lambda v, values: values / scale if MONEY in v.units else values)
    return True


def slack_rules(run):
    """Rules that are in force, with limits that no fleet can reach."""
    stock, area = run.dimensions.stocks[-1], run.dimensions.areas[0]
    blind = {"rule": "control", "detection": 0, "misreporting_fine": 0}
    return [
        *([blind] if any(fleet.offences["misreporting"] for fleet in run.fleets) else []),
        {"rule": "days_at_sea", "days": 1e9, "per": "fleet"},
        {"rule": "closure", "share": 0, "areas": area},
        {"rule": "licences", "number": 1e9},
        {"rule": "trip_limit", "stock": stock, "tonnes": 1e9},
        {"rule": "days_at_sea", "days": 1e12, "per": "group", "characteristic": "tonnage"},
        {"rule": "minimum_mesh_size", "mm": 1},
        {"rule": "minimum_landing_size", "stock": stock, "length": 0, "areas": area, "to": "9 May"},
        {"rule": "intervention_price", "stock": stock, "price": 0},
        {"rule": "tax", "rate": 0},
    ]


def _with_first(run, rules):
    """A second regime of the scenario, which has more rules before those of the first."""
    written = copy.deepcopy(run.written)
    regime = written["regimes"]["amended"] = copy.deepcopy(written["regimes"][REGIME])
    regime["rules"][:0] = copy.deepcopy(rules)
    return exactly(written, "amended")


def _with_accepted(run, rules):
    """The same, without those of the rules that the fishery refuses."""
    try:
        return _with_first(run, rules)
    except mse.ScenarioError as refusal:
        refused = {int(place) for place in re.findall(r"amended\.rules\.(\d+)", str(refusal))}
        return _with_first(run, [rule for at, rule in enumerate(rules) if at not in refused])


def slack_rules_change_nothing(run):
    same_results(run.exact, _with_accepted(run, slack_rules(run)))
    return True


def slack_limits_on_areas_change_nothing(run):
    """These divide a fleet's fishing into zones, so that the quota solver takes other steps."""
    stock, area = run.dimensions.stocks[-1], run.dimensions.areas[0]
    rules = [{"rule": "days_at_sea", "days": 1e6, "per": "fleet", "areas": area}]
    # To a fleet that stops at a later quota than its first, one more quota is never slack.
    waits = any(fleet.compliance.stop_at not in ("first", 1) for fleet in run.fleets)
    if not (waits or any(period.regulations.provisions_of(StopAfter) for period in run.periods)):
        pool = {"rule": "regional_tac", "stock": stock, "areas": area, "held_as": "pool"}
        rules.append(pool | {"tonnes": 1e9})
    same_results(run.exact, _with_accepted(run, rules))
    return bool(np.isfinite(run.results["tac"]).any())


def untriggered_rules_change_nothing(run):
    """Each of the regime's rules gets a twin, whose condition never holds."""
    rules, never = run.written["regimes"][REGIME]["rules"], {"when": {"series": 0, "above": 1}}
    try:
        other = _with_first(run, [rule | never for rule in rules])
    except mse.ScenarioError:
        return False
    same_results(run.exact, other, but=["triggered"])
    return bool(rules)


def replicates_are_independent(run):
    last = len(run.draws) - 1
    run, alone = run.exact, exactly(run.written, replicates=[last])
    for name, values in alone.results.items():
        if _has_one_answer(run, name):
            size = _size(run, run.variables[name])
            equal(values[0], run.results[name][last], name, AGREEMENT, size)
    return True


def catch_does_not_depend_on_its_fate(run):
    """Fleets that keep to their plans catch as much under a TAC, whatever they do with it.

    Only the first period is compared, since discards that live add to later catches.
    """
    written = copy.deepcopy(run.written)
    for place, fleet in enumerate(written["fleets"].values()):
        fleet["compliance"] = {"response": ["discard", "hide"][place % 2]}
        fleet.pop("behaviour", None)
    tacs = [{"rule": "fixed_tac", "stock": stock, "tonnes": 5} for stock in written["stocks"]]
    free, limited = (
        Run(written | {"regimes": {REGIME: {"rules": rules}}}, years=1) for rules in ([], tacs)
    )
    equal(limited.first_catch, free.first_catch, "tonnes caught", AGREEMENT)
    return bool((limited.periods[0].discards > free.periods[0].discards).any())


def folder_reopens(run):
    """`mse check` passes, and the results that `mse.run` stores are those of the simulation.

    This is the slowest law, so it is tried on a quarter of the scenarios.
    """
    if run.written["seed"] % 4:
        return False
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        file, out = Path(folder, "drawn.yaml"), Path(folder, "results")
        file.write_text(as_yaml(run.written))
        with contextlib.redirect_stdout(io.StringIO()):
            check.command(str(file))
        mse.run(file, out=out, report=False, progress=False, workers=1)
        stored = mse.open_results(out).data.sel(regime=REGIME)
        for name in ("ssb", "landings", "effort", "cash_flow"):
            equal(stored[name].values, run.results[name], f"stored {name}", AGREEMENT)
    return True


LAWS = [
    order_changes_nothing,
    currency_changes_nothing,
    slack_rules_change_nothing,
    slack_limits_on_areas_change_nothing,
    untriggered_rules_change_nothing,
    replicates_are_independent,
    catch_does_not_depend_on_its_fate,
    folder_reopens,
]
