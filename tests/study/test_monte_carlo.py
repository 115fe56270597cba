import io
import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rlm
from rlm.study import DegenerateReplicateWarning, _replicates, corrected

LATENT = rlm.FGN(0.8)
QUANTIZERS = {"unrounded": None, "signs": rlm.Sign(), 0.25: rlm.Rounding.from_chi(0.25)}
ESTIMATORS = {
    "whittle": partial(rlm.local_whittle, m=[20, 60]),
    "dfa": partial(rlm.dfa, q=[0.5, 1.0]),
    "first": lambda x: x[:, 0],
}


def study(latent=LATENT, n=300, **changes):
    options = {"quantizers": QUANTIZERS, "estimators": ESTIMATORS, "replicates": 7, "n_jobs": 1}
    return rlm.monte_carlo(latent, n, **options | changes)


def series(replicate, latent=LATENT, n=300, seed=0):
    stream = np.random.SeedSequence(seed).spawn(replicate + 1)[-1]
    return latent.simulate(n, rng=np.random.default_rng(stream))


@pytest.mark.filterwarnings("ignore::rlm.NonStationaryWarning")
def test_the_table_is_what_a_plain_loop_gives():
    expected = []
    for replicate in range(7):
        latent = series(replicate, seed=5)
        for name, quantizer in QUANTIZERS.items():
            y = latent if quantizer is None else quantizer(latent)
            found = [("whittle", m, rlm.local_whittle(y, m).hurst) for m in (20, 60)]
            found += [("dfa", q, rlm.dfa(y, q).hurst) for q in (0.5, 1.0)]
            expected += [(replicate, name, *row) for row in [*found, ("first", np.nan, y[0])]]
    columns = ["replicate", "observation", "estimator", "setting", "estimate"]
    result = study(seed=5)
    assert list(result.columns) == [*columns, "failure"]
    assert result.failure.isna().all()
    pd.testing.assert_frame_equal(
        result[columns].astype({"observation": object, "estimator": object}),
        pd.DataFrame(expected, columns=columns),
        check_dtype=False,
        rtol=1e-9,
    )


@pytest.mark.parametrize("switch", ["0", "1"], ids=["numba", "numpy"])
@settings(derandomize=True, deadline=None, max_examples=6, database=None)
@given(rows=st.integers(1, 40), replicates=st.integers(1, 40))
def test_neither_batch_size_nor_length_of_the_study_changes_a_bit(switch, rows, replicates):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RLM_NO_NUMBA", switch)
        longer = study(replicates=41)
        patch.setattr(_replicates, "_BATCH_ROWS", rows)
        shorter = study(replicates=replicates)
    pd.testing.assert_frame_equal(shorter, longer[longer.replicate < replicates], check_exact=True)


def test_the_seed_matters_and_the_global_generator_is_left_alone():
    before = np.random.get_state()[1].copy()  # noqa: NPY002
    assert not study(seed=1).estimate.equals(study(seed=2).estimate)
    assert study(seed=np.random.SeedSequence(1)).equals(study(seed=1))
    np.testing.assert_array_equal(np.random.get_state()[1], before)  # noqa: NPY002


def test_rng_is_another_name_for_the_seed():
    assert study(rng=1).equals(study(seed=1))
    assert study(rng=np.random.SeedSequence(1)).equals(study(seed=1))
    rng = np.random.default_rng(1)
    first, second = study(rng=rng), study(rng=rng)
    assert first.equals(study(rng=np.random.default_rng(1)))
    assert not first.equals(second)


def test_sequences_are_labelled():
    estimators = [rlm.dfa, partial(rlm.dfa, q=0.5), corrected(lambda x, quantizer: x[:, :2])]
    result = study(quantizers=[None, rlm.Sign()], estimators=estimators, replicates=1)
    assert list(result.observation.unique()) == ["unrounded", "Sign()"]
    assert list(result.estimator.unique()) == ["dfa", "dfa (2)", "corrected <lambda>"]
    assert result.setting.tolist() == [1, 0.5, 0, 1] * 2


def test_corrected_hands_on_each_quantizer():
    def position(x, quantizer):
        return np.full(len(x), list(QUANTIZERS.values()).index(quantizer))

    assert study(estimators=corrected(position), replicates=2).estimate.tolist() == [0, 1, 2] * 2


def test_degenerate_replicates_keep_their_rows_and_are_counted():
    coarse = rlm.Rounding(5.5)
    flat = [r for r in range(50) if np.ptp(coarse(series(r))) == 0]
    assert 0 < len(flat) < 50
    with pytest.warns(DegenerateReplicateWarning, match=f"{len(flat)} for 'lw' on 'coarse'") as w:
        result = study(
            quantizers={"coarse": coarse, "blind": rlm.Rounding(100.0), "unrounded": None},
            estimators={"lw": ESTIMATORS["whittle"]},
            replicates=50,
        )
    assert len(w) == 1
    assert len(result) == 50 * 3 * 2
    failed = result[result.estimate.isna()]
    assert failed.failure.str.contains("constant").all()
    assert failed[failed.observation == "coarse"].replicate.unique().tolist() == flat
    summary = rlm.study.summarize(result)
    assert summary.failures.tolist() == [len(flat)] * 2 + [50] * 2 + [0] * 2
    assert (summary.failures + summary.replicates == 50).all()


def test_an_estimate_that_is_not_finite_is_a_failure():
    with pytest.warns(DegenerateReplicateWarning, match="not finite"):
        result = study(quantizers=None, estimators=lambda x: np.where(x[:, 0] > 0, np.inf, 1.0))
    assert result.failure.notna().tolist() == [series(r)[0] > 0 for r in range(7)]
    assert result.estimate.isna().equals(result.failure.notna())


def test_each_category_of_warning_is_passed_on_once():
    def doubtful(x):
        warnings.warn("few levels", rlm.SparseLevelsWarning, stacklevel=1)
        warnings.warn("a trend?", rlm.NonStationaryWarning, stacklevel=1)
        return x[:, 0]

    with pytest.warns(rlm.SparseLevelsWarning, match="'doubtful' on 'signs'.*few levels") as caught:
        study(estimators=doubtful, replicates=100)
    assert len(caught) == 1
    assert caught[0].filename == __file__


class Limit(UserWarning):
    def __init__(self, value, limit):
        super().__init__(f"{value} is over {limit}")


class SpokenLimit(UserWarning):
    def __init__(self, value, limit):
        self.value, self.limit = value, limit

    def __str__(self):
        return f"{self.value} is over {self.limit}"


@pytest.mark.parametrize("category", [Limit, SpokenLimit])
def test_a_warning_whose_class_takes_two_arguments_is_passed_on(category):
    def doubtful(x):
        warnings.warn(category(3, 2), stacklevel=1)
        return x[:, 0]

    with pytest.warns(category, match="'doubtful' on 'signs'.*3 is over 2"):
        assert len(study(estimators=doubtful)) == 7 * 3


def test_any_other_error_ends_the_study_and_says_where():
    with pytest.raises(ValueError, match="read-only") as caught:
        study(estimators={"vandal": lambda x: x.sort()})
    assert caught.value.__notes__[0] == "In estimator 'vandal' on observation 'unrounded'."
    assert "rlm.study.each" in caught.value.__notes__[1]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"latent": 0.7}, "latent must be a process"),
        ({"n": 10**12}, "n must"),
        ({"n": 0}, "n must"),
        ({"replicates": 10**12}, "replicates must"),
        ({"replicates": 10**7, "estimators": lambda x: x}, "replicates must be at most"),
        ({"replicates": 0}, "replicates must"),
        ({"replicates": 2.5}, "replicates must"),
        ({"seed": -1}, "seed must"),
        ({"seed": None}, "seed must"),
        ({"rng": -1}, "rng must"),
        ({"rng": 1, "seed": 2}, "only one"),
        ({"n_jobs": 0}, "n_jobs"),
        ({"n_jobs": 10**6}, "n_jobs"),
        ({"quantizers": []}, "quantizers is empty"),
        ({"quantizers": [0.1]}, "from_chi"),
        ({"quantizers": {None: None}}, "label None"),
        ({"estimators": "dfa"}, "functions.*'dfa'"),
        ({"estimators": lambda x: x[0]}, "must return"),
        ({"estimators": lambda x: x[:, 0] * 1j}, "real numbers"),
        ({"estimators": lambda x: x[:, : len(x)], "replicates": 40}, "same settings"),
        ({"estimators": partial(rlm.local_whittle, m=5000)}, "m must"),
    ],
)
def test_impossible_studies_are_refused_by_name(changes, message):
    with pytest.raises(ValueError, match=message):
        study(**changes)


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_only_on_a_terminal(monkeypatch, terminal):
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr("sys.stderr", screen)
    study()
    assert ("0/7" in screen.getvalue()) if terminal else not screen.getvalue()
