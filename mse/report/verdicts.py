"""What may be said of one regime against the reference, on one measure."""

import math
from enum import Enum

from mse.measures.findings import Line, Score
from mse.measures.measure import SHARES
from mse.measures.moments import TIE

RISK_LIMIT = 0.05
"""ICES calls a rule precautionary if risk3 is no higher."""


class Verdict(Enum):
    BETTER = "better"
    WORSE = "worse"
    HIGHER = "higher"
    LOWER = "lower"
    SAME = "same"
    UNCLEAR = "unclear"
    """The replicates cannot separate the two."""
    NONE = "none"
    """The regime is the reference, or one of the two has no value."""


def verdict(line: Line, score: Score) -> Verdict:
    """With a single future there is no error to allow for, so any difference counts."""
    if math.isnan(score.difference):
        return Verdict.NONE
    if score.tied_in == 1 and math.isclose(score.value, score.reference, rel_tol=TIE):
        return Verdict.SAME
    if not score.separated and not math.isnan(score.lower):
        return Verdict.UNCLEAR
    if line.measure.better == "neither":
        return Verdict.HIGHER if score.difference > 0 else Verdict.LOWER
    gain = {
        "higher": score.difference,
        "lower": -score.difference,
        "nearer zero": abs(score.reference) - abs(score.value),
    }[line.measure.better]
    return Verdict.BETTER if gain > 0 else Verdict.WORSE


def size(line: Line, score: Score) -> float:
    """How much a difference matters: in points for a share, and otherwise in proportion."""
    scale = 1 if line.unit in SHARES else max(abs(score.value), abs(score.reference))
    return abs(score.difference) / scale if scale else 0


def chances(line: Line, score: Score) -> tuple[float, float, float]:
    """The shares of futures in which a regime beats the reference, ties with it, and loses.

    They mean higher, tied and lower for a measure that has no single better direction.
    """
    shares = score.higher_in, score.tied_in, score.lower_in
    return shares[::-1] if line.measure.better == "lower" else shares
