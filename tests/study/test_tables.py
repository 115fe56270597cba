import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rlm
from rlm.study import summarize


@pytest.fixture(scope="module")
def study():
    return rlm.monte_carlo(
        rlm.FGN(0.7),
        16,
        quantizers={"z": None, "a": rlm.Sign()},
        estimators={"mean": lambda x: x.mean(axis=1), "two": lambda x: x[:, :2]},
        replicates=400,
        n_jobs=1,
    )


def test_the_summary_agrees_with_numpy_and_keeps_the_order(study):
    values = study.estimate.to_numpy().reshape(400, 6)
    summary = summarize(study, truth=0.1)
    assert summary.observation.tolist() == ["z"] * 3 + ["a"] * 3
    np.testing.assert_array_equal(summary.setting, [np.nan, 0, 1] * 2)
    expected = {
        "mean": values.mean(axis=0),
        "se": stats.sem(values),
        "sd": values.std(axis=0, ddof=1),
        "q025": np.quantile(values, 0.025, axis=0),
        "q500": np.median(values, axis=0),
        "q975": np.quantile(values, 0.975, axis=0),
        "bias": values.mean(axis=0) - 0.1,
        "rmse": np.sqrt(((values - 0.1) ** 2).mean(axis=0)),
    }
    for name, value in expected.items():
        np.testing.assert_allclose(summary[name], value, atol=1e-12)


def test_the_sample_mean_of_fgn_has_its_known_spread(study):
    assert summarize(study).sd[0] == pytest.approx(16 ** (0.7 - 1), rel=4 / np.sqrt(2 * 400))


def test_added_columns_are_grouped_by(study):
    summary = summarize(pd.concat([study.assign(n=1), study.assign(n=2, estimate=3.0)]))
    assert summary.n.tolist() == [1] * 6 + [2] * 6
    assert (summary["mean"][6:] == 3).all()


def test_other_tables_are_refused(study):
    with pytest.raises(ValueError, match="monte_carlo"):
        summarize(summarize(study))
    with pytest.raises(ValueError, match="vary by replicate"):
        summarize(study.query("observation == 'z'").assign(error=lambda s: s.estimate - 1))


@pytest.fixture(scope="module")
def intervals():
    def answers(y):
        first = (y[0], y[0] - 1, y[0] + 1) if y[1] < 1 else None
        return {"mean": (y.mean(), *stats.ttest_1samp(y, 0).confidence_interval()), "first": first}

    with pytest.warns(rlm.study.DegenerateReplicateWarning):
        return rlm.monte_carlo(
            lambda rng: rng.standard_normal(8),
            estimators={"named": rlm.study.each(answers), "plain": lambda x: x[:, 0]},
            replicates=400,
            n_jobs=1,
        )


def test_coverage_is_counted_among_the_estimates_and_is_that_of_students_interval(intervals):
    streams = np.random.SeedSequence(0).spawn(400)
    y = np.array([np.random.default_rng(stream).standard_normal(8) for stream in streams])
    margin = stats.t(7).ppf(0.975) * stats.sem(y, axis=1)
    first = y[y[:, 1] < 1, 0]
    summary = summarize(intervals, truth=0)
    expected = [np.mean(abs(y.mean(axis=1)) < margin), np.mean(abs(first) < 1), np.nan]
    np.testing.assert_allclose(summary.coverage, expected)
    np.testing.assert_allclose(summary.width, [2 * margin.mean(), 2, np.nan])
    assert summary.coverage[0] == pytest.approx(0.95, abs=4 * np.sqrt(0.95 * 0.05 / 400))
    assert "coverage" not in summarize(intervals)

    named = summarize(intervals, truth={"first": 1})
    np.testing.assert_allclose(named.coverage, [np.nan, np.mean(abs(first - 1) < 1), np.nan])
    np.testing.assert_allclose(named.bias, [np.nan, first.mean() - 1, np.nan])


@pytest.mark.parametrize("truth", [{"frist": 0}, {}, {"first": "0"}, np.nan])
def test_an_impossible_truth_is_refused(intervals, truth):
    with pytest.raises(ValueError, match="truth"):
        summarize(intervals, truth)


def test_studies_with_and_without_intervals_can_be_joined(study, intervals):
    joined = summarize(pd.concat([study, intervals]), truth=0)
    np.testing.assert_array_equal(joined.coverage[6:], summarize(intervals, truth=0).coverage)
    assert joined.coverage[:6].isna().all()


def test_added_columns_named_like_an_interval_are_still_grouped_by(study):
    summary = summarize(pd.concat([study.assign(low=k, high=9, flags="a") for k in (1, 2)]), 0)
    assert summary.low.tolist() == [1] * 6 + [2] * 6
    assert "flags" in summary
    assert not {"coverage", "width"} & set(summary)
