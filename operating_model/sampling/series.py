"""One quantity of the record, which grows by a year at a time."""

from operating_model.interface.numerics.arrays import Array, empty


class Series:
    """Values as (replicate, year, *shape). It keeps one row until the replicates differ."""

    def __init__(self, years: int, *shape: int, rows: int = 1) -> None:
        self._values = empty((rows, years, *shape))
        self._count = 0

    def append(self, values: Array) -> None:
        """Add one year, as (replicate, *shape)."""
        self.extend(values[:, None], 1)

    def extend(self, values: Array, years: int) -> None:
        """Add some years, from values that broadcast to (replicate, year, *shape)."""
        start, kept = self._count, self._values
        if len(values) > len(kept):
            self._values = empty((len(values), *kept.shape[1:]))
            self._values[:, :start] = kept[:, :start]
        self._count += years
        self._values[:, start : self._count] = values

    @property
    def values(self) -> Array:
        """The years so far. They cannot be written to."""
        values = self._values[:, : self._count]
        values.flags.writeable = False
        return values
