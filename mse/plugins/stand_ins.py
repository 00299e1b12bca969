"""Lets a stored scenario be read without the code of the plugins that it names."""

import types
from collections.abc import Iterable
from typing import Any

from pydantic import ConfigDict

from mse.errors import UserError
from mse.plugins.components import Plugin, describe
from operating_model.interface.scope import unknown
from operating_model.interface.settings import FAMILIES, Component


class StandIn:
    """Marks a component that holds any settings, and cannot be run."""


def class_for(plugin: Plugin) -> type[Component]:
    """The plugin's own class if the user has loaded the very same code, or else a stand-in."""
    if plugin.family not in FAMILIES:
        raise UserError(unknown("kind of component", plugin.family, FAMILIES))
    family = FAMILIES[plugin.family]
    loaded = family.members.get(plugin.name)
    if loaded is not None and describe(loaded).digest == plugin.digest:
        return loaded

    def body(namespace: dict[str, Any]) -> None:
        namespace.update(__doc__=plugin.description, __module__="stand_in", name=plugin.name)
        namespace.update(model_config=ConfigDict(extra="allow"))

    return types.new_class("StandIn", (family, StandIn), exec_body=body)


def refuse_stand_ins(kinds: Iterable[type[Component]]) -> None:
    for kind in kinds:
        if issubclass(kind, StandIn):
            raise UserError(
                f'the {kind.family} "{kind.name}" comes from a plugin, and opening results runs no '
                "code. Import the plugin, and then load the folder's scenario with mse.load."
            )
