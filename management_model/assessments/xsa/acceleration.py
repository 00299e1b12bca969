"""Anderson's acceleration of a fixed-point iteration, which uses earlier steps to aim the next."""

import math

from operating_model.interface.numerics.arrays import Array
from operating_model.interface.numerics.compiled import kernel

MEMORY = 12
"""After this many steps, it starts afresh."""

_NEAR = 0.3  # Longer steps are taken as they are: so far out, the iteration is not linear.
_LONGEST_LEAP = 0.5


@kernel
def _dot(first: Array, second: Array) -> float:
    total = 0.0
    for place in range(len(first)):
        total += first[place] * second[place]
    return total


@kernel
def _remember(point: Array, step: Array, steps: Array, targets: Array, kept: int) -> bool:
    """Turn row `kept` into the change since the last step, orthonormal to the rows before it."""
    for place in range(len(step)):
        steps[kept, place] = step[place] - steps[kept, place]
        targets[kept, place] = point[place] + step[place] - targets[kept, place]
    for row in range(kept):
        overlap = _dot(steps[kept], steps[row])
        for place in range(len(step)):
            steps[kept, place] -= overlap * steps[row, place]
            targets[kept, place] -= overlap * targets[row, place]
    square = _dot(steps[kept], steps[kept])
    if not square > 1e-10 * _dot(step, step):
        return False
    scale = 1 / math.sqrt(square)
    for place in range(len(step)):
        steps[kept, place] *= scale
        targets[kept, place] *= scale
    return True


@kernel
def advance(
    point: Array, step: Array, longest: float, steps: Array, targets: Array, kept: int
) -> int:
    """Move `point` on, given the plain `step` from it, whose largest element is `longest`.

    `step` is overwritten. `steps` and `targets` are the memory, of MEMORY + 1 rows. `kept` is -1 at
    first, and then what the last call returned. A move against the plain step is refused: it would
    lead to a fixed point that repels the plain iteration.
    """
    usable = 0 <= kept < MEMORY and longest < _NEAR
    kept = kept + 1 if usable and _remember(point, step, steps, targets, kept) else 0
    for place in range(len(step)):
        steps[kept, place], targets[kept, place] = step[place], point[place] + step[place]
    for row in range(kept):
        share = _dot(steps[row], steps[kept])
        for place in range(len(step)):
            step[place] -= share * targets[row, place]
    leap = 0.0
    for change in step:
        leap = max(leap, abs(change))
    onward = _dot(step, steps[kept]) > 0
    scale = min(1.0, max(longest, _LONGEST_LEAP) / leap)
    for place in range(len(step)):
        point[place] = point[place] + scale * step[place] if onward else targets[kept, place]
    return kept
