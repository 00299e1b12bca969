"""What travels to a worker, and what the worker does with it."""

import pickle
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

import cloudpickle
from distributed import get_worker

from mse.errors import UserError
from mse.running.batches import Outcome, Piece, Recorded, simulate_piece
from mse.scenario.plugin_code import Code
from mse.scenario.plugins import registered
from mse.scenario.sweep import Sweep
from mse.store.plan import Plan
from mse.store.versions import check_versions, versions
from operating_model.interface.settings.base import Component


@dataclass(frozen=True)
class Parcel:
    """A plan and its plugins, sent once, and left packed until the versions have been checked."""

    versions: dict[str, str] = field(compare=False)
    components: bytes
    plan: bytes

    @classmethod
    def of(cls, plan: Plan, components: Sequence[type[Component]]) -> "Parcel":
        bare = replace(plan, sweep=Sweep(plan.scenario))
        return cls(versions(), _with_their_code(components), cloudpickle.dumps(bare))


def _with_their_code(components: Sequence[type[Component]]) -> bytes:
    """Classes pickled whole, with the user's functions that they call, instead of by name."""
    names = {name for kind in components for name in Code(kind).modules} & sys.modules.keys()
    modules = [sys.modules[n] for n in names - cloudpickle.list_registry_pickle_by_value()]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(list(components)))
    except Exception as error:
        raise UserError(
            f"a plugin cannot be sent to other processes: {error}. Keep open files, locks and "
            "connections out of its global variables, or run with one worker."
        ) from error
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


@lru_cache(maxsize=2)
def _unpack(parcel: Parcel) -> Plan:
    address = get_worker().address
    check_versions(parcel.versions, versions(), address)
    try:
        components = pickle.loads(parcel.components)
    except ImportError as error:
        message = (
            f"a plugin needs {error.name}, which the worker {address} lacks. Install it there."
        )
        raise UserError(message) from error
    with registered(components):
        plan: Plan = pickle.loads(parcel.plan)
    return replace(plan, sweep=Sweep(plan.scenario, components))


def deliver(parcel: Parcel) -> Parcel:
    """As a task's result, a parcel passes from worker to worker, and outlives them all."""
    return parcel


def simulate_batches(parcel: Parcel, pieces: Sequence[Piece]) -> list[Outcome | Recorded]:
    plan = _unpack(parcel)
    return [simulate_piece(plan, piece) for piece in pieces]
