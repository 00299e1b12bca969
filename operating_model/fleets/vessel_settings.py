"""The settings of a fleet's vessels."""

from typing import Annotated

from pydantic import Field

from operating_model.interface.parameters import Amount
from operating_model.interface.settings import Settings


class FleetVessels(Settings):
    vessels: Amount
    """The number of vessels."""
    characteristics: dict[str, Annotated[float, Field(ge=0)]] = {}
    """Measures of one vessel that rules may refer to, such as `engine_power` or `tonnage`."""
