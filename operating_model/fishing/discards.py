"""The settings of discarding practices (Sparre 2008, A.3; Atlantis 15.9)."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field

from operating_model.fishing.encounter import Encounter, Seasonal, SeasonalShare, ShareAtAge
from operating_model.fishing.imposed import CatchTarget, StatedTonnes
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.numerics.logistic import logistic
from operating_model.interface.settings.base import Component
from operating_model.interface.settings.parameters import Over, Parameter
from operating_model.interface.settings.scope import SettingError, current_scope


class Discards(Component, family="discard practice"):
    """What is discarded.

    A number or a list of numbers stands for `at_age`, `l50` for `by_length`, and a list of
    practices for `combined`.
    """

    @classmethod
    def expand(cls, written: Any) -> Any:
        if _names_a_practice(written):
            return {"model": "by_length", **written}
        if isinstance(written, list) and any(map(_names_a_practice, written)):
            return {"model": "combined", "practices": written}
        return {"model": "at_age", "values": written}

    @property
    def needs_lengths(self) -> bool:
        return False

    @property
    def parts(self) -> list["Discards"]:
        """The single practices that it is made of."""
        return [self]

    @property
    def takes_small_fish(self) -> bool:
        """Whether what it throws back has the stock's `discards_weight`."""
        return isinstance(self, DiscardsAtAge | DiscardsByLength | CatchTarget)

    def kept(self, encounter: Encounter) -> Array:
        """The share that is landed, before any grading, on the axes of the encounter."""
        return np.ones((1, 1, 1))


def _names_a_practice(written: Any) -> bool:
    return isinstance(written, Mapping) and bool(written.keys() & {"model", "l50", "l25"})


class CombinedDiscards(Discards, name="combined"):
    """Several practices, each of which acts on what the others keep."""

    practices: Annotated[list[Discards], Field(min_length=1)]
    """At most one of each kind."""

    def check(self) -> None:
        names = [part.name for part in self.parts]
        for name in names:
            if names.count(name) > 1:
                raise SettingError(f"has `{name}` twice. Keep one.")

    @property
    def needs_lengths(self) -> bool:
        return any(part.needs_lengths for part in self.parts)

    @property
    def parts(self) -> list[Discards]:
        return [part for practice in self.practices for part in practice.parts]


class DiscardsAtAge(Discards, name="at_age"):
    """A share of each age, or one for all (Atlantis 15.9.4, 15.9.5)."""

    values: ShareAtAge
    """The share that is discarded."""

    def kept(self, encounter: Encounter) -> Array:
        return 1 - encounter.at_age(self.values)


class DiscardsByLength(Discards, name="by_length"):
    """A falling logistic curve of length (Sparre 2008, A.3.1.1)."""

    l50: Seasonal
    """The length at which half are discarded."""
    l25: Seasonal
    """The length at which a quarter are discarded."""

    def check(self) -> None:
        if (self.l25.central() <= self.l50.central()).any():
            raise SettingError("must be above `l50`: fewer large fish are discarded.", "l25")

    @property
    def needs_lengths(self) -> bool:
        return True

    def kept(self, encounter: Encounter) -> Array:
        length = encounter.size()
        return logistic(length, encounter.number(self.l50), encounter.number(self.l25))


class Undersized(Discards, name="undersized"):
    """Fish at or below a length, less those that are landed illegally (Atlantis 15.9.6)."""

    length: Seasonal | None = None
    """In cm. A regime's minimum landing size counts as well."""
    retained: SeasonalShare = Parameter(0)
    """The share of the undersized fish that is landed all the same."""

    def check(self) -> None:
        if not self.model_fields_set:
            raise SettingError("needs `length`, `retained` or both.")

    @property
    def needs_lengths(self) -> bool:
        return True

    @property
    def takes_small_fish(self) -> bool:
        return self.length is not None

    def kept(self, encounter: Encounter) -> Array:
        undersized = encounter.undersized
        if self.length is not None:
            too_short = encounter.no_longer_than(encounter.number(self.length))
            undersized = np.maximum(undersized, too_short)
        return 1 - undersized * (1 - encounter.number(self.retained))


class Waste(Discards, name="waste"):
    """Guts, heads and spoiled fish, none of which survives (Atlantis 15.9.3)."""

    share: SeasonalShare
    """The share of what would otherwise be landed."""

    def kept(self, encounter: Encounter) -> Array:
        return 1 - encounter.number(self.share)


class Grading(Discards):
    """A practice that is decided afresh in each period. A landing obligation stops it."""

    needs_price: ClassVar[bool] = False


class HighGrading(Grading, name="high_grading"):
    """The youngest ages, once most of the quota is gone (Atlantis 15.9.9)."""

    quota_used: SeasonalShare
    """It goes on in the periods that begin with at least this share of the quota used."""
    catch_share: SeasonalShare
    """Ages are discarded up to the first that makes up this share of the catch by weight."""

    def check(self) -> None:
        if current_scope().dimensions.periods == 1 and self.quota_used.central().min() > 0:
            raise SettingError(
                "is never reached in an annual model, whose one period begins with the whole "
                "quota. Give the scenario `periods`, or make this 0.",
                "quota_used",
            )


class LowPrice(Grading, name="low_price"):
    """Fish whose price is too low (Atlantis 15.9.10)."""

    needs_price = True

    below: Seasonal | None = None
    """The lowest price per kg at which fish are landed."""
    share_of_best: SeasonalShare | None = None
    """That price as a share of the best that the fleet has yet been offered for any fish."""

    def check(self) -> None:
        if (self.below is None) == (self.share_of_best is None):
            raise SettingError("needs either `below` or `share_of_best`.")


class ForcedDiscards(Discards, StatedTonnes, name="forced"):
    """Stated tonnes that are caught on top of the rest, and thrown back (Atlantis 15.9.7)."""


class CoCatch(Discards, CatchTarget, name="co_catch"):
    """Fish that come up with other stocks, and are thrown back (Atlantis 15.9.8)."""

    per_tonne_of: Annotated[Parameter, Over("stock", "period", amounts="stock")]
    """The tonnes for each tonne of another stock that the rigging catches in the same area."""
