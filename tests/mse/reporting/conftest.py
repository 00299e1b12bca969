import pytest

import mse
from tests.mse.reporting.hostile import SCENARIO


@pytest.fixture(scope="session")
def hostile(tmp_path_factory):
    """A run with its report, in which every name is one that a careless program acts on."""
    folder = tmp_path_factory.mktemp("hostile") / "results"
    return mse.run(mse.load(SCENARIO), replicates=20, out=folder, progress=False)
