"""Estimators of one series: the fit, the one-call estimate, and functions that name numbers."""

import threading
from functools import partial

import joblib
import numpy as np
import pandas as pd
import pytest

import rlm
from rlm.study import DegenerateReplicateWarning, _replicates, corrected, each, with_interval

pytestmark = pytest.mark.filterwarnings("ignore::rlm.RlmWarning")

study = partial(rlm.monte_carlo, replicates=3, n_jobs=1)
quick = partial(rlm.fit, order=(0, 0), noise=False)
LATENT, GRID = rlm.FARIMA(0.75), rlm.Rounding(1.0)
NUMBERS = ["estimate", "low", "high"]


def drawn(draw, count=3):
    return [draw(np.random.default_rng(s)) for s in np.random.SeedSequence(0).spawn(count)]


def plain(rng):
    return LATENT.simulate(200, rng=rng)


def dated(rng):
    return pd.Series(plain(rng), pd.date_range("2000-01-01", periods=200))


def visited(rng):
    return dated(rng)[rng.random(200) < 0.8]


def classes(rng):
    return pd.cut(visited(rng), [-9, -0.5, 0.5, 9], labels=["dry", "damp", "wet"])


def assert_holds(result, reports):
    expected = [[found.hurst, *found.confidence_interval()] for found in reports]
    np.testing.assert_array_equal(result[NUMBERS], expected)
    assert result["flags"].tolist() == [" ".join(found.flags) for found in reports]
    assert result.failure.isna().all()


@pytest.mark.parametrize(
    "estimator", [rlm.fit, rlm.estimate, quick, lambda y: quick(y[20:]), each(quick)]
)
def test_reports_on_a_process_are_those_of_a_plain_loop(estimator):
    result = study(LATENT, 200, quantizers=GRID, estimators=estimator)
    assert list(result.columns[4:]) == [*NUMBERS, "flags", "failure"]
    assert_holds(result, [estimator(GRID(x)) for x in drawn(plain)])


@pytest.mark.parametrize(
    ("draw", "estimator", "count"),
    [
        (visited, quick, 3),
        (classes, quick, 2),
        (lambda rng: classes(rng).array, quick, 2),
        (dated, lambda y: quick(y.loc["2000-02":]), 2),
        (dated, partial(quick, quantizer={"2000-01-01": None, "2000-04-01": None}), 1),
    ],
)
def test_a_record_reaches_the_fit_whole(draw, estimator, count):
    result = study(draw, estimators=estimator, replicates=count)
    assert_holds(result, [estimator(x) for x in drawn(draw, count)])


@pytest.mark.parametrize(
    "wrap", [corrected, lambda f: each(corrected(f)), lambda f: corrected(each(f))]
)
def test_a_corrected_fit_is_told_the_quantizer(wrap):
    told = []

    def fit(y, quantizer):
        found = quick(y, quantizer)
        told.append(quantizer)
        return found

    result = study(visited, quantizers=[None, GRID], estimators=wrap(fit), replicates=1)
    (x,) = drawn(visited, 1)
    assert_holds(result, [quick(x, None), quick(GRID(x), GRID)])
    assert told == [None, GRID]
    assert set(result.estimator) == {"corrected fit"}


@pytest.mark.parametrize("rows", [1, 2])
@pytest.mark.parametrize(
    "estimator",
    [np.median, lambda y: quick(y).hurst, lambda y: quick(y).confidence_interval()],
)
def test_a_batch_of_one_row_is_not_mistaken_for_a_series(monkeypatch, rows, estimator):
    monkeypatch.setattr(_replicates, "_BATCH_ROWS", rows)
    result = study(LATENT, 200, estimators=estimator)
    np.testing.assert_array_equal(result.estimate, np.ravel([*map(estimator, drawn(plain))]))


@pytest.mark.parametrize("fit", [quick, each(quick)])
def test_estimators_of_both_kinds_keep_their_order_and_their_numbers(fit):
    how = {"quantizers": [None, GRID], "estimators": {"fit": fit, "dfa": rlm.dfa}}
    both = study(LATENT, 200, **how)
    assert both.estimator.tolist() == ["fit", "dfa"] * 6
    alone = study(LATENT, 200, **how | {"estimators": rlm.dfa})
    assert both.estimate[1::2].tolist() == alone.estimate.tolist()
    assert both[["low", "high", "flags"]][1::2].isna().all(axis=None)


def test_a_refusal_and_a_fit_without_an_estimate_are_failures_with_their_reasons():
    def record(rng):
        (replicate,) = rng.bit_generator.seed_seq.spawn_key
        x = plain(rng)
        return [x, 0 * x, x + 30 * np.linspace(-1, 1, 200) ** 2][replicate]

    curved = quick(drawn(record)[2])
    assert curved.to_dict()["hurst"] is None
    with pytest.warns(DegenerateReplicateWarning, match="2 for 'fit'"):
        result = study(record, estimators=quick)
    assert result[NUMBERS].isna().sum(axis=1).tolist() == [0, 3, 3]
    assert "constant" in result.failure[1]
    assert curved.warnings[0] in result.failure[2]
    assert "curved" in result["flags"][2].split()
    named = study(record, estimators=each(lambda y: {"one": 1, "H": quick(y)}))
    assert named.failure.notna().tolist() == [False, False, True, True, False, True]


@pytest.mark.parametrize("wrap", [each, lambda f: f])
def test_named_numbers_are_those_of_a_plain_loop(wrap):
    def answers(y):
        found = quick(y)
        slope = found.slope, *found.slope_interval()
        return {"H": found, "slope": slope, ("up", 1): y[-1] > 0, "dfa": rlm.dfa(y), "no": None}

    result = study(plain, estimators=wrap(answers))
    assert result.setting.tolist() == ["H", "slope", ("up", 1), "dfa", "no"] * 3
    expected, none = [], [np.nan] * 2
    for x in drawn(plain):
        found = quick(x)
        expected += [[found.hurst, *found.confidence_interval()]]
        expected += [[found.slope, *found.slope_interval()], [x[-1] > 0, *none]]
        expected += [[rlm.dfa(x).hurst, *none], [np.nan, *none]]
    np.testing.assert_array_equal(result[NUMBERS], expected)
    assert result["flags"].notna().tolist() == [True, False, False, False, False] * 3
    assert result.failure.notna().tolist() == [False, False, False, False, True] * 3


def test_a_series_or_a_table_names_numbers_too():
    def table(y):
        return pd.DataFrame({"high": y[:2] + 2, "estimate": y[:2], "low": y[:2] - 1}, [1, 12])

    result = study(plain, estimators=[each(table), each(lambda y: table(y).high)], replicates=1)
    a, b = drawn(plain)[0][:2]
    assert result.setting.tolist() == [1, 12, 1, 12]
    assert result.estimate.tolist() == [a, b, a + 2, b + 2]
    assert result.low[:2].tolist() == [a - 1, b - 1]


@pytest.mark.parametrize("wrap", [with_interval, lambda f: each(with_interval(f))])
def test_the_intervals_of_an_estimate_are_kept_on_request(wrap):
    estimator = partial(rlm.local_whittle, m=[20, 40])
    result = study(LATENT, 200, quantizers=GRID, estimators=corrected(wrap(estimator)))
    found = [estimator(GRID(x), quantizer=GRID) for x in drawn(plain)]
    expected = np.vstack([np.transpose([f.hurst, *f.confidence_interval()]) for f in found])
    np.testing.assert_allclose(result[NUMBERS], expected, rtol=1e-9)
    assert result.setting.tolist() == [20, 40] * 3
    assert "flags" not in result


def test_no_standard_error_is_simulated_unasked(monkeypatch):
    monkeypatch.setattr(rlm.Estimate, "standard_error", property(lambda _: pytest.fail("asked")))
    estimators = [corrected(rlm.dfa), each(rlm.dfa), each(lambda y: {"H": rlm.dfa(y)})]
    assert "low" not in study(LATENT, 200, quantizers=GRID, estimators=estimators)


@pytest.mark.parametrize("wrap", [each, lambda f: f])
def test_three_replicates_keep_three_workers_busy(wrap):
    together = threading.Barrier(3, timeout=30)

    def slow(y):
        found = rlm.estimate(y)
        together.wait()
        return found

    with joblib.parallel_config(backend="threading"):
        result = study(LATENT, 200, estimators=wrap(slow), n_jobs=3)
    assert_holds(result, [*map(rlm.estimate, drawn(plain))])


def test_fits_do_not_depend_on_the_workers():
    run = partial(study, lambda rng: np.rint(rng.normal(size=rng.integers(150, 200))))
    expected = run(estimators=quick)
    pd.testing.assert_frame_equal(run(estimators=quick, n_jobs=2), expected, check_exact=True)


@pytest.mark.parametrize(
    ("estimator", "message"),
    [
        (each(lambda y: None), "(?s)not NoneType.*replicate 0"),
        (each(lambda y: np.eye(2)), r"shape \(2, 2\)"),
        (each(lambda y: {}), "a name of its own"),
        (each(lambda y: {None: 1}), "a name of its own"),
        (each(lambda y: pd.Series([1, 2], ["a", "a"])), "a name of its own"),
        (each(lambda y: {"a": "1"}), "under 'a'"),
        (each(lambda y: {"a": y[:3]}), "under 'a'"),
        (each(lambda y: {"a": (0, 1)}), "under 'a'"),
        (each(lambda y: {"a": rlm.dfa(y, [0.5, 1])}), "under 'a'"),
        (each(lambda y: {"a": (0, 1, -1)}), "low must not be above high"),
        (each(lambda y: {str(y[0]): 1}), "same settings"),
        (with_interval(lambda x: x[:, 0]), "with_interval needs"),
        (partial(rlm.fit, trend=-1), "trend must"),
    ],
)
def test_impossible_answers_are_refused_by_name(estimator, message):
    with pytest.raises(ValueError, match=message):
        study(LATENT, 200, estimators=estimator)


@pytest.mark.parametrize("wrap", [corrected, each, with_interval])
def test_only_a_function_can_be_wrapped(wrap):
    with pytest.raises(ValueError, match="must be a function"):
        wrap("fit")
