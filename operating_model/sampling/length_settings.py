"""The settings of length samples, from the catch or from a survey."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import Field

from operating_model.interface.numerics.arrays import Array
from operating_model.interface.settings.base import Settings
from operating_model.interface.settings.parameters import Over, Parameter
from operating_model.interface.settings.scope import SettingError

_MOST_CLASSES = 60
_BINS_IN_A_CLASS = (1, 2, 5, 10, 20, 50)


class LengthSample(Settings):
    """Fish that are measured each year, drawn at random. A number stands for `sample_size`."""

    sample_size: Annotated[Parameter, Over(maximum=1e9)]
    """The fish in a year's sample. For fish that come in hauls, give the effective size, which is
    far lower than the number measured. A year with 0 has no sample."""
    class_width: Annotated[float, Field(gt=0)] | None = None
    """In cm, and a whole number of the stock's bins. By default there are at most 60 classes."""

    @classmethod
    def expand(cls, written: Any) -> Any:
        is_whole = isinstance(written, Mapping) and written.keys() & cls.model_fields.keys()
        return written if is_whole else {"sample_size": written}

    def check(self) -> None:
        if not (self.sample_size.central() >= 1).any():
            raise SettingError("is below one fish in every year. Raise it.", "sample_size")

    def bins_in_a_class(self, edges: Array) -> int:
        """How many of the bins with these edges make one class of the sample."""
        if self.class_width is None:
            return next(n for n in _BINS_IN_A_CLASS if len(edges) - 1 <= n * _MOST_CLASSES)
        bins = self.class_width / float(edges[1])
        if not math.isclose(bins, round(bins)) or bins > len(edges) / 5:
            raise SettingError(
                f"must be a multiple of the stock's bins of {edges[1]:g} cm, and leave at least "
                f"5 classes below {edges[-1]:g} cm.",
                "class_width",
            )
        return round(bins)


class CatchLengthSample(LengthSample):
    """The fish of the catch that are measured. A number stands for `sample_size`."""

    of: Literal["catch", "landings"] = "catch"
    """Whether the known discards are sampled too. Landings that go unreported never are."""
