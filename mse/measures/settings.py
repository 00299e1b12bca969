"""The settings of how a run is summed up."""

from operating_model.interface.settings import Settings


class Reporting(Settings):
    """The keys of a scenario that shape its measures and its report."""
