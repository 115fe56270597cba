import io

import numpy as np
import pandas as pd
import pytest

import rlm

pytestmark = pytest.mark.filterwarnings("ignore::rlm.RlmWarning")

LATENT = rlm.FGN(0.8).simulate(4096, rng=0)
FALLING = rlm.Staircase([-1, 0, 1.5], [9, 4, 2, 1])


@pytest.mark.parametrize(
    ("y", "quantizer"),
    [
        (rlm.Rounding(2.0)(LATENT), "auto"),
        (np.round(LATENT, 2), "auto"),
        (LATENT > 0, "auto"),
        (FALLING(LATENT), FALLING),
    ],
)
def test_the_panels_show_the_reports_numbers(y, quantizer):
    report = rlm.estimate(y, quantizer)
    series, levels, periodogram, fluctuation, bandwidth = report.plot().axes
    assert (series.lines[-1].get_ydata().min(), series.lines[-1].get_ydata().max()) == (
        y.min(),
        y.max(),
    )
    assert sum(bar.get_height() for bar in levels.patches) == pytest.approx(len(y))
    assert levels.lines[0].get_ydata().sum() == pytest.approx(len(y), rel=0.02)
    omega, signal = np.log(periodogram.lines[-1].get_data())
    assert np.polyfit(omega, signal, 1)[0] == pytest.approx(1 - 2 * report.hurst)
    sizes, observed = fluctuation.lines[0].get_data()
    np.testing.assert_allclose(observed, rlm.dfa(y, box_sizes=sizes).fluctuation, rtol=1e-6)
    counts, hursts = bandwidth.lines[1].get_data()
    direct = rlm.local_whittle(y, counts, quantizer=report.quantizer)
    np.testing.assert_allclose(hursts, direct.hurst, atol=1e-5)


def test_a_name_is_drawn_as_it_is_written():
    fig = rlm.estimate(pd.Series(LATENT[:32], name=r"US$ \frac per $ 流")).plot()
    fig.savefig(io.BytesIO(), format="png", dpi=30)
    assert fig.axes[0].get_title() == r"US$ \frac per $ ?"
