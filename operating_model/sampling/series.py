"""One quantity of the record, which grows by a year at a time."""

import numpy as np

from operating_model.interface.arrays import Array


class Series:
    """Values as (replicate, year, *shape). It keeps one row until the replicates differ."""

    def __init__(self, years: int, *shape: int, rows: int = 1) -> None:
        self._by_year = np.empty((years, rows, *shape))
        self._count = 0

    def append(self, values: Array) -> None:
        """Add one year, as (replicate, *shape)."""
        self.extend(values[:, None], 1)

    def extend(self, values: Array, years: int) -> None:
        """Add some years, from values that broadcast to (replicate, year, *shape)."""
        start, kept = self._count, self._by_year
        if len(values) > kept.shape[1]:
            self._by_year = np.empty((len(kept), len(values), *kept.shape[2:]))
            self._by_year[:start] = kept[:start]
        self._count += years
        self._by_year[start : self._count] = values.swapaxes(0, 1)

    @property
    def values(self) -> Array:
        """The years so far. They cannot be written to."""
        values = self._by_year[: self._count].swapaxes(0, 1)
        values.flags.writeable = False
        return values
