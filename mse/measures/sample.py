"""One batch of results, whether it has just been simulated or is read from a run."""

import string
from collections.abc import Callable, Mapping

import numpy as np

from mse.errors import UserError
from mse.measures.subjects import Kind, sum_by_country
from mse.scenario.scenario import Scenario
from operating_model.interface.arrays import Array
from operating_model.interface.scope import unknown


def spans_of(scenario: Scenario) -> dict[str, range]:
    """A scenario's spans of years, by name."""
    settings = scenario.settings
    return settings.spans_of(scenario.dimensions.years, settings.years.managed_from)


def distinct_spans(scenario: Scenario) -> list[range]:
    return list(dict.fromkeys(spans_of(scenario).values()))


class Sample:
    """Some replicates of every regime at one sweep point. It reads each variable at most once."""

    def __init__(
        self,
        scenario: Scenario,
        regimes: tuple[str, ...],
        size: int,
        dimensions: Mapping[str, tuple[str, ...]],
        read: Callable[[str], Array],
    ) -> None:
        """`dimensions` has those of each variable that follow the regime, replicate and year."""
        self.scenario, self.regimes, self.size = scenario, regimes, size
        self._dimensions, self._read = dimensions, read
        self._values: dict[str, Array] = {}
        self._sums: dict[tuple[str, tuple[Kind, ...]], Array] = {}

    def __contains__(self, name: object) -> bool:
        return name in self._dimensions

    def __getitem__(self, name: str) -> Array:
        """(regime, replicate, year, *its dimensions)"""
        if name not in self._values:
            if name not in self:
                raise UserError(unknown("variable", name, self._dimensions))
            # Sums round by the layout in memory, which must not depend on the source.
            side_by_side = np.ascontiguousarray(np.moveaxis(self._read(name), 1, -1), float)
            self._values[name] = read_only(np.moveaxis(side_by_side, -1, 1))
        return self._values[name]

    def by(self, name: str, *kinds: Kind) -> Array:
        """(regime, replicate, year, subject): a variable summed over its other dimensions."""
        if (name, kinds) not in self._sums:
            self._sums[name, kinds] = read_only(self.by_subject(name, self[name], kinds))
        return self._sums[name, kinds]

    def by_subject(self, name: str, values: Array, kinds: tuple[Kind, ...]) -> Array:
        """Turn the last axes of some values, which are a variable's own, into one of subjects."""
        sums = [self._by_kind(name, values, kind) for kind in kinds]
        return sums[0] if len(sums) == 1 else np.concatenate(sums, axis=-1)

    def _by_kind(self, name: str, values: Array, kind: Kind) -> Array:
        own = self._dimensions[name]
        axes = string.ascii_letters[: len(own)]
        if kind in own:
            return np.einsum(f"...{axes}->...{axes[own.index(kind)]}", values)
        if kind == "whole":
            return np.einsum(f"...{axes}->...", values)[..., None]
        if kind == "country" and "fleet" in own:
            return sum_by_country(self._by_kind(name, values, "fleet"), self.scenario.dimensions)
        raise UserError(f"`{name}` is not recorded by {kind}.")


def read_only(values: Array) -> Array:
    view = values.view()
    view.flags.writeable = False
    return view
