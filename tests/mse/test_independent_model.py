"""The answers in the expected file come from a separately written model."""

import numpy as np
import pandas as pd

import mse
from tests.support import ROOT


def test_shelf_and_deep_matches_an_independent_model():
    data = mse.run(mse.load("shelf-and-deep"), deterministic=True).data
    expected = pd.read_csv(ROOT / "tests" / "data" / "shelf-and-deep.expected.csv")
    for name, rows in expected.groupby("variable"):
        ours = data[name].squeeze("replicate", drop=True).to_series()
        theirs = rows.set_index(list(ours.index.names)).value
        np.testing.assert_allclose(ours[theirs.index], theirs, rtol=1e-6, atol=1e-9, err_msg=name)
