"""The settings of a sweep."""

from operating_model.interface.settings import Settings


class Sweeping(Settings):
    """The keys of a scenario that turn it into a grid of variants."""
