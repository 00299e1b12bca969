import sys

import pytest

from mse.measures import measure as register
from mse.scenario import settings  # noqa: F401  Registers our own components.
from operating_model.interface.settings.base import FAMILIES


@pytest.fixture
def forget_plugins(tmp_path, monkeypatch):
    """Gives a function that undoes the loading of plugins from `tmp_path`. It also runs last."""
    monkeypatch.setattr(sys, "path", list(sys.path))
    before = {name: dict(family.members) for name, family in FAMILIES.items()}

    measures = register.registered()

    def forget():
        register._register.clear()
        register._register.update(measures)
        for name, members in before.items():
            FAMILIES[name].members.clear()
            FAMILIES[name].members.update(members)
        for name, module in list(sys.modules.items()):
            if str(vars(module).get("__file__")).startswith(str(tmp_path)):
                del sys.modules[name]

    yield forget
    forget()
