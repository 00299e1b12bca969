"""The fishing stages of a period: set the gear, catch the fish, and record the catch."""

from collections.abc import Mapping

from operating_model.context import Context
from operating_model.fishing.catch_targets import CatchTargets
from operating_model.fishing.catchability import Catchability
from operating_model.fishing.composition import landable_per_day, limits_by_spell, sorted_to_limits
from operating_model.fishing.curves import CurveMaker
from operating_model.fishing.discarding import Graders, Released, Survival
from operating_model.fishing.gear import CatchIndices, Gear
from operating_model.fishing.harvest import harvest
from operating_model.fleets.plan import EffortPlan
from operating_model.interface.calendar import overlaps
from operating_model.interface.numerics.arrays import Array
from operating_model.interface.provisions import BycatchLimit
from operating_model.interface.recording import Variable
from operating_model.interface.regulations import Regulations
from operating_model.step import Step
from operating_model.stocks.state import BiologyAtAge

LANDINGS = Variable("landings", ("stock", "fleet"), "t", "landings")
DISCARDS = Variable("discards", ("stock", "fleet"), "t", "discards")
DISCARDS_SURVIVING = Variable("discards_surviving", ("stock", "fleet"), "t", "discards that live")
LANDINGS_BY_PERIOD = Variable(
    "landings_by_period", ("period", "stock", "fleet"), "t", "landings", "period"
)
LANDINGS_BY_AREA = Variable("landings_by_area", ("stock", "fleet", "area"), "t", "landings", "area")
LANDINGS_NUMBERS = Variable(
    "landings_numbers", ("stock", "age"), "thousands", "landings at age", "age"
)
DISCARDS_NUMBERS = Variable(
    "discards_numbers", ("stock", "age"), "thousands", "discards at age", "age"
)

_SORTINGS = 3  # Fewer than the quotas' rounds, so that the quotas still have the last turn.


def _has_shares_to_keep(step: Step) -> bool:
    """Whether a limit on bycatch depends on the period's mean numbers, as a ban does not.

    One that is in force nowhere counts too, so that no replicate depends on the rest of its batch.
    """
    limits = (p for p in step.regulations.provisions if isinstance(p, BycatchLimit))
    seasons = [limit.days for limit in limits if limit.share is not None]
    return bool(seasons and overlaps(seasons, step.regulations.dimensions.periods)[step.period])


class Fishing:
    """The fishing of every fleet."""

    def __init__(self, context: Context, catchability_scales: Mapping[int, Array]) -> None:
        self._context = context
        self._catchability = Catchability(context, catchability_scales)
        self._curve_maker = CurveMaker(context)
        self._graders = Graders(context)
        self._targets = CatchTargets(context)
        self._indices: dict[bytes, CatchIndices] = {}

    def begin_year(self, year: int, regulations: Regulations, biology: BiologyAtAge) -> None:
        self._curves = self._curve_maker.curves(year, regulations, biology)

    def rig(self, step: Step) -> None:
        curves, grouping = self._curves, self._curves.of_pair.tobytes()
        if grouping not in self._indices:
            self._indices[grouping] = CatchIndices.of(self._context, curves, step.fish.habitat)
        step.gear = Gear(
            self._context.pairs,
            *self._indices[grouping],
            self._catchability.at(step),
            curves.of_pair,
            curves.stock,
            **curves.in_period(step.period),
        )

    def settle(self, step: Step) -> None:
        """Adjust `step.gear` for grading, limits on bycatch, survival and catch targets."""
        if self._graders.in_use:
            self._graders.sort(step)
        self._graded, self._sortings_left = step.gear, _SORTINGS
        self._settle(step, step.fish.numbers, kept=1.0)

    def _settle(self, step: Step, numbers: Array, kept: Array | float) -> None:
        """Limits on bycatch go by the catch from `numbers`, of which quotas leave `kept`."""
        step.gear = gear = self._graded
        if spells := limits_by_spell(step.regulations, step.period):
            tonnes = landable_per_day(gear, step.fish, numbers)
            step.gear = sorted_to_limits(gear, spells, tonnes, kept)
        self._survival = Survival.of(self._curves, step)
        if self._targets.in_use:
            self._targets.solve(step, self._survival)
        else:
            step.gear = self._survival.lethal_part(step.gear)

    def follow_quotas(self, step: Step, planned: EffortPlan, solve: bool) -> bool:
        """Fit limits on bycatch and catch targets to the days that quotas leave. True if needed."""
        sorts_again = self._sortings_left > 0 and _has_shares_to_keep(step)
        if sorts_again:
            self._sortings_left -= 1
            numbers, held = harvest(step, step.quota.kept).mean_numbers, step.plan
            step.plan = planned
            self._settle(step, numbers, step.quota.kept[:, :, :, None])
            step.plan = held
        follows = self._targets.in_use and self._targets.follow_quotas(step, planned, solve)
        return follows or sorts_again

    def catch(self, step: Step) -> None:
        step.catch = harvest(step, step.quota.kept)
        self._record(step, self._survival.release(step))
        if self._targets.in_use:
            self._targets.count(step)

    def _record(self, step: Step, released: Released | None) -> None:
        context, catch, recorder = self._context, step.catch, self._context.recorder
        discards, discards_numbers = catch.discards, catch.discards_numbers
        if released is not None:
            discards = discards + released.tonnes
            discards_numbers = discards_numbers + released.numbers
            recorder.add(DISCARDS_SURVIVING, step.year, released.tonnes + released.over_quota)
        recorder.add(LANDINGS, step.year, catch.landings)
        recorder.add(DISCARDS, step.year, discards)
        if recorder.wants(LANDINGS_BY_PERIOD):
            recorder.year_of(LANDINGS_BY_PERIOD, step.year)[:, step.period] = catch.landings
        if recorder.wants(LANDINGS_BY_AREA):
            recorder.add(LANDINGS_BY_AREA, step.year, catch.landed(by="stock fleet area"))
        if recorder.wants(LANDINGS_NUMBERS):
            for variable, numbers in (
                (LANDINGS_NUMBERS, catch.landings_numbers),
                (DISCARDS_NUMBERS, discards_numbers),
            ):
                recorder.add(variable, step.year, context.age_classes.on_shared_ages(numbers))
