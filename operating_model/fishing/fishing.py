"""Sets the gear, catches the fish, and records the catch."""

from collections.abc import Callable

from operating_model.context import Context
from operating_model.fishing.catch_equation import harvest
from operating_model.fishing.catchability import Catchability
from operating_model.fishing.curves import CurveMaker
from operating_model.fishing.demands import Demands
from operating_model.fishing.gear import Gear, Grounds
from operating_model.fishing.grading import Graders
from operating_model.fishing.survival import Released, Survival
from operating_model.interface.recording import Variable
from operating_model.interface.regulations import Regulations
from operating_model.step import Step
from operating_model.stocks.traits import Traits, in_period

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


class Fishing:
    """The fishing of every fleet."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._catchability = Catchability(context)
        self._curve_maker = CurveMaker(context)
        self._graders = Graders(context)
        self._demands = Demands(context)
        self._grounds: dict[bytes, Grounds] = {}

    def begin_year(self, year: int, regulations: Regulations, traits: Traits) -> None:
        self._curves = self._curve_maker.curves(year, regulations, traits)

    def rig(self, step: Step) -> None:
        curves, grouping = self._curves, self._curves.of_link.tobytes()
        if grouping not in self._grounds:
            self._grounds[grouping] = Grounds.of(self._context, curves, step.fish.habitat)
        step.gear = Gear(
            self._context.links,
            *self._grounds[grouping],
            self._catchability.at(step),
            curves.of_link,
            curves.stock,
            in_period(curves.selectivity, step.period),
            in_period(curves.retention, step.period),
        )

    def settle(self, step: Step, limit: Callable[[Step], None]) -> None:
        """Adjust the gear to the plan, and let `limit` hold the plan to the quotas."""
        if self._graders.in_use:
            self._graders.sort(step)
        self._survival = Survival.of(self._curves, step)
        if self._demands.in_use:
            self._demands.meet(step, self._survival, limit)
        else:
            step.gear = self._survival.lethal_part(step.gear)
            limit(step)

    def catch(self, step: Step) -> None:
        step.haul = harvest(step, step.quota.kept)
        self._record(step, self._survival.release(step))
        if self._demands.in_use:
            self._demands.count(step)

    def _record(self, step: Step, released: Released | None) -> None:
        context, haul, recorder = self._context, step.haul, self._context.recorder
        discards, discards_numbers = haul.discards, haul.discards_numbers
        if released is not None:
            discards = discards + released.tonnes
            discards_numbers = discards_numbers + released.numbers
            recorder.add(DISCARDS_SURVIVING, step.year, released.tonnes + released.over_quota)
        recorder.add(LANDINGS, step.year, haul.landings)
        recorder.add(DISCARDS, step.year, discards)
        if recorder.wants(LANDINGS_BY_PERIOD):
            recorder.year_of(LANDINGS_BY_PERIOD, step.year)[:, step.period] = haul.landings
        if recorder.wants(LANDINGS_BY_AREA):
            recorder.add(LANDINGS_BY_AREA, step.year, haul.landed(by="stock fleet area"))
        if recorder.wants(LANDINGS_NUMBERS):
            for variable, numbers in (
                (LANDINGS_NUMBERS, haul.landings_numbers),
                (DISCARDS_NUMBERS, discards_numbers),
            ):
                recorder.add(variable, step.year, context.cohorts.on_shared_ages(numbers))
