"""An estimate as a table."""

import numpy as np
import pandas as pd
import pytest

import rlm

X = rlm.FGN(0.6).simulate(256, size=4, rng=0)


@pytest.mark.parametrize(
    ("batch", "names"),
    [
        (X[0], [0]),
        (X, [0, 1, 2, 3]),
        (X.reshape(2, 2, -1), [(0, 0), (0, 1), (1, 0), (1, 1)]),
        (pd.DataFrame(X.T, columns=list("dbba")), list("dbba")),
    ],
)
@pytest.mark.parametrize("m", [40, [60, 40]])
def test_each_row_is_one_series_at_one_setting(batch, names, m):
    expected = []
    for name, x in zip(names, X, strict=False):
        for band in np.ravel(m):
            one = rlm.local_whittle(x, band)
            numbers = one.hurst, one.d, one.standard_error, *one.confidence_interval(0.5)
            expected.append((name, band, *numbers))
    columns = ["series", "m", "hurst", "d", "standard_error", "low", "high"]
    table = rlm.local_whittle(batch, m).to_frame(0.5)
    pd.testing.assert_frame_equal(table, pd.DataFrame(expected, columns=columns))


def test_the_setting_is_the_estimators_own():
    assert rlm.dfa(X[0], q=[0.5, 1]).to_frame()["q"].tolist() == [0.5, 1]
    assert rlm.whittle(X[0]).to_frame().columns[:2].tolist() == ["series", "hurst"]
