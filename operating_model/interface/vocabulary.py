"""Finds the name that a user meant, by its spelling or by the field's other words for it."""

import difflib
import re
from collections.abc import Iterable

# Only words whose values carry over: `sd` is not a `sigma`, nor FLR's `alpha` our `a`.
_ALSO_CALLED = {
    "autocorrelation": ("rho", "phi", "ar1"),
    "beverton_holt": ("bh",),
    "catchability": ("q",),
    "closure": ("mpa", "closed_area", "closed_season"),
    "during": ("years",),
    "f": ("fbar", "ftarget", "f_target", "target_f"),
    "first": ("start", "from", "min"),
    "high": ("max", "upper"),
    "hockey_stick": ("segreg",),
    "landings": ("yield",),
    "last": ("end", "to", "max"),
    "logistic": ("sigmoid",),
    "low": ("min", "lower"),
    "max_iterations": ("maxit",),
    "natural_mortality": ("m",),
    "normal": ("dome", "gaussian"),
    "periods": ("seasons", "steps"),
    "q_plateau_age": ("qage",),
    "q_power_to_age": ("rage",),
    "replicates": ("iterations", "iters", "nsim", "simulations"),
    "riggings": ("gears", "metiers"),
    "rules": ("hcr",),
    "sigma": ("cv", "sigma_r", "sigmar"),
    "stocks": ("species",),
    "surplus_production": ("spict", "schaefer"),
    "table": ("file", "csv"),
    "tonnes": ("tac", "quota"),
}
_SHORT = 4  # Names as short as "sam" and "xsa" are alike by chance.
_DIGITS = re.compile(r"[0-9]+")


def _may_be_slip(written: str, name: str) -> bool:
    """Another number is another thing: to rename `l95` to `l75` would give a wrong curve."""
    numbers, own = _DIGITS.findall(written), _DIGITS.findall(name)
    if numbers and own and numbers != own:
        return False
    return max(len(written), len(name)) > _SHORT or written[:1] == name[:1]


def closest(name: object, known: Iterable[object]) -> str | None:
    """The known name that this one may be a slip, or another word, for."""
    written = str(name).casefold()
    options = {str(option).casefold(): str(option) for option in known}
    meant = [option for option in options if written in _ALSO_CALLED.get(option, ())]
    if written in options or not meant:
        slips = [option for option in options if _may_be_slip(written, option)]
        meant = difflib.get_close_matches(written, slips, n=1)
    return options[meant[0]] if meant else None
