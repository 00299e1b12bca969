"""The share of the catch of each size that is thrown back."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar

from operating_model.fishing.encounter import Encounter, Seasonal
from operating_model.interface.arrays import Array
from operating_model.interface.parameters import Over, Parameter
from operating_model.interface.scope import SettingError
from operating_model.interface.settings import Component
from operating_model.stocks.ogives import logistic


class Discards(Component, family="discard practice"):
    """What is discarded. A list or a number stands for `at_age`, and `l50` for `by_length`."""

    needs_lengths: ClassVar[bool] = False

    @classmethod
    def expand(cls, written: Any) -> Any:
        if isinstance(written, Mapping) and "model" in written:
            return written
        if isinstance(written, Mapping) and written.keys() & {"l50", "l25"}:
            return {"model": "by_length", **written}
        return {"model": "at_age", "values": written}

    def kept(self, encounter: Encounter) -> Array:
        """(replicate, period, cohort): the share of the catch that is landed."""
        raise NotImplementedError


class DiscardsAtAge(Discards, name="at_age"):
    """The share that is discarded at each age."""

    values: Annotated[Parameter, Over("age", "period", maximum=1)]

    def kept(self, encounter: Encounter) -> Array:
        return 1 - encounter.at_age(self.values)


class DiscardsByLength(Discards, name="by_length"):
    """A falling logistic curve of length (Sparre 2008, A.3.1.1)."""

    needs_lengths = True

    l50: Seasonal
    """The length at which half are discarded."""
    l25: Seasonal
    """The length at which a quarter are discarded."""

    def check(self) -> None:
        if (self.l25.central() <= self.l50.central()).any():
            raise SettingError("must be above `l50`: fewer large fish are discarded.", "l25")

    def kept(self, encounter: Encounter) -> Array:
        length = encounter.sizes.length
        return logistic(length, encounter.number(self.l50), encounter.number(self.l25))
