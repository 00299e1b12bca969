"""The settings of how a run is summed up."""

from collections.abc import Mapping

from operating_model.interface.scope import SettingError, current_scope
from operating_model.interface.settings import Settings, Span

DEFAULT_SPAN, WHOLE_RUN = "long", "whole"
_TERM = 5


def span_names(spans: Mapping[str, range]) -> dict[range, str]:
    """One name for each run of years: the default span's if it is one of them, or the first."""
    return {spans[name]: name for name in (*reversed(list(spans)), DEFAULT_SPAN)}


class YearSpan(Span):
    """A run of the simulated years, with both ends included."""

    def check(self) -> None:
        super().check()
        years = current_scope().dimensions.years
        for key, year in (("first", self.first), ("last", self.last)):
            if years and year not in years:
                raise SettingError(f"must be from {years[0]} to {years[-1]}.", key)


class Reporting(Settings):
    """The keys of a scenario that shape its measures and its report."""

    spans: dict[str, YearSpan] = {}
    """The years that measures are taken over, by name. `short`, `medium` and `long` replace the
    defaults, which are managed years 1 to 5, 6 to 10 and the rest, or thirds if there are fewer
    than 15. Any other name adds a span. `whole`, from the first year to the last, is always there.
    """

    def check(self) -> None:
        super().check()
        if WHOLE_RUN in self.spans:
            raise SettingError(
                "is always the whole run. Give this span another name.", "spans", WHOLE_RUN
            )

    def spans_of(self, years: range, managed_from: int | None) -> dict[str, range]:
        """Every span by name. Two names may stand for the same years."""
        managed = range(managed_from or years.start, years.stop)
        term = min(_TERM, len(managed) // 3)
        terms = {
            "short": managed[:term],
            "medium": managed[term : 2 * term],
            "long": managed[2 * term :],
        }
        stated = {name: span.range for name, span in self.spans.items()}
        return {name: span for name, span in (terms | stated).items() if span} | {WHOLE_RUN: years}
