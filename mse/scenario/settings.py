"""The top level of a scenario file."""

from typing import Annotated, Any, Literal

from pydantic import Field

from management_model.regime import Management
from mse.measures.settings import Reporting
from mse.sweeps.settings import Sweeping
from operating_model.fishery import Fishery
from operating_model.interface.settings import OneOrMore, Settings

FORMAT = 1
MOST_REPLICATES = 10_000_000


class Regime(Management):
    """One way of managing the fishery."""

    description: str = ""
    """What the regime is, in a sentence, for the report."""
    override: dict[str, Any] = {}
    """Parts of the true world that differ under this regime, from the first year on."""

    @classmethod
    def expand(cls, written: Any) -> Any:
        return {} if written is None else written


class Heading(Settings):
    format: Literal[1] = 1
    """The version of the scenario format."""
    title: str = ""
    """Heads the report; by default the name of the file."""
    description: str = ""
    """What the scenario is for, and which of its figures are assumed."""
    replicates: Annotated[int, Field(ge=1, le=MOST_REPLICATES)] = 1000
    """The number of possible futures."""
    seed: Annotated[int, Field(ge=0)] = 1
    """Picks the random numbers."""
    detail: Annotated[list[Literal["period", "age", "area", "rigging"]], OneOrMore] | None = None
    """Further results to keep."""


class Study(Sweeping, Reporting, Heading):
    """Everything in a scenario that is not the true world."""

    regimes: Annotated[dict[str, Regime], Field(min_length=1)] = {"unregulated": {}}  # type: ignore[dict-item]
    """The regimes to compare. The first is the reference."""


class ScenarioSettings(Study, Fishery):
    """A scenario file."""
