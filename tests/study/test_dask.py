"""Studies on Dask clusters that these tests start on this machine."""

import os
import threading
from concurrent.futures import Future
from contextlib import contextmanager
from functools import partial

import joblib
import numpy as np
import pandas as pd
import pytest

import rlm

distributed = pytest.importorskip("distributed")
dask = pytest.importorskip("dask")
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::ResourceWarning")

study = partial(rlm.monte_carlo, rlm.FGN(0.8), 64, quantizers=[None, rlm.Sign()], replicates=300)


@contextmanager
def cluster(folder, **options):
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 1}),
        distributed.LocalCluster(
            host="127.0.0.1",
            protocol="tcp://",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            local_directory=folder,
            **options,
        ) as local,
        distributed.Client(local) as client,
    ):
        yield client


def on_dask(function, config=None, **arguments):
    """Call in a thread, so that a study that hangs fails the test and does not block it."""
    future = Future()

    def call():
        try:
            with joblib.parallel_config(backend="dask", **config or {}):
                future.set_result(function(**arguments))
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=call, daemon=True).start()
    return future.result(120)


def test_a_worker_that_dies_once_changes_nothing_and_one_that_keeps_dying_is_an_error(tmp_path):
    died, caller = tmp_path / "died", os.getpid()

    def die(always, x):
        assert os.getpid() != caller, "a cluster of one thread must still do the work"
        if always or (x[0, 0] > 1 and not died.exists()):
            died.touch()
            os._exit(1)
        return x[:, 0]

    expected = study(estimators={"first": lambda x: x[:, 0]}, n_jobs=1)
    with cluster(tmp_path, n_workers=1, threads_per_worker=1, processes=True):
        result = on_dask(study, estimators={"first": partial(die, False)})
        assert died.exists()
        pd.testing.assert_frame_equal(result, expected, check_exact=True)
        with pytest.raises(distributed.KilledWorker, match=r"(?s)replicates-0-to-4.*crashes"):
            on_dask(study, estimators=partial(die, True), replicates=5)


def test_several_workers_give_the_serial_result_or_the_estimators_error(tmp_path):
    with cluster(tmp_path, n_workers=2, threads_per_worker=2, processes=False):
        result = on_dask(study, estimators=lambda x: x[:, :2])
        with pytest.raises(ValueError, match=r"(?s)m must.*In estimator 'local_whittle'"):
            on_dask(study, estimators=partial(rlm.local_whittle, m=5000))
        here = on_dask(study, n_jobs=1, estimators=lambda x: np.full(len(x), inside_a_worker()))
    expected = study(estimators=lambda x: x[:, :2], n_jobs=1)
    pd.testing.assert_frame_equal(result, expected, check_exact=True)
    assert not here.estimate.any()


@pytest.mark.filterwarnings("ignore::rlm.RlmWarning")
def test_fits_of_a_functions_records_are_those_of_a_plain_loop(tmp_path):
    def record(rng):
        x = rlm.FARIMA(0.75).simulate(200, rng=rng)
        return pd.Series(x, pd.date_range("2000-01-01", periods=200))[rng.random(200) < 0.8]

    def fit(y):
        assert inside_a_worker()
        return rlm.fit(y, order=(0, 0))

    with cluster(tmp_path, n_workers=2, threads_per_worker=1, processes=False):
        result = on_dask(rlm.monte_carlo, latent=record, estimators=fit, replicates=4)
    streams = map(np.random.default_rng, np.random.SeedSequence(0).spawn(4))
    fits = [rlm.fit(record(rng), order=(0, 0)) for rng in streams]
    expected = [[found.hurst, *found.confidence_interval()] for found in fits]
    np.testing.assert_array_equal(result[["estimate", "low", "high"]], expected)


def inside_a_worker():
    try:
        distributed.get_worker()
    except ValueError:
        return False
    return True


def test_a_study_can_run_inside_the_only_worker_and_ends_when_that_is_gone(tmp_path, monkeypatch):
    def nested():
        with joblib.parallel_config(backend="dask"):
            return len(rlm.monte_carlo(rlm.FGN(0.8), 8, quantizers=None, estimators=lambda x: x))

    monkeypatch.setattr("rlm.study._workers._PATIENCE", 0.1)
    with cluster(tmp_path, n_workers=1, threads_per_worker=1, processes=False) as client:
        assert client.submit(nested).result(120) == 8000
        client.cluster.scale(0)
        client.sync(client.cluster._correct_state)
        with pytest.raises(TimeoutError, match="has had no worker"):
            on_dask(study, {"wait_for_workers_timeout": 0}, estimators=rlm.dfa)
