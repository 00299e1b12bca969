"""The settings of a fleet's vessels."""

from typing import Annotated, ClassVar

from pydantic import Field

from operating_model.interface.parameters import Amount
from operating_model.interface.settings import Settings


class FleetVessels(Settings):
    vessels: Amount
    """The number of vessels."""
    characteristics: dict[str, Annotated[float, Field(ge=0)]] = {}
    """Measures of one vessel that rules may refer to, such as `engine_power` or `tonnage`."""
    vessel_price: Amount | None = None
    """What a new vessel costs."""

    invests: ClassVar[bool] = False

    @property
    def vessel_features(self) -> set[str]:
        return set()

    def check_vessels(self, name: str, fishery: object) -> None:
        """Refuse what does not fit the other fleets."""
