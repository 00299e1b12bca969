"""The settings of what is observed."""

from operating_model.interface.settings import Settings


class StockSampling(Settings):
    """How a stock is observed."""

    def indices_by_age(self) -> dict[str, bool]:
        """The name of each index of abundance, and whether it is by age."""
        return {}


class FleetReporting(Settings):
    """What a fleet reports."""
