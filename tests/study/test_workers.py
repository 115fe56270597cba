"""The same study on threads and processes, from a script and from a notebook."""

import os
import signal
import subprocess
import sys
import threading
import time
import warnings
from functools import partial

import joblib
import pandas as pd
import psutil
import pytest

import rlm
from rlm.study._replicates import batch_rows

PROGRAM = """
import rlm
study = rlm.monte_carlo(
    rlm.FGN(0.8), 512, quantizers=[None, rlm.Sign()], replicates=150, seed=3, n_jobs=JOBS,
    estimators={"dfa": lambda x: rlm.dfa(x, [0.5, 1]), "whittle": rlm.local_whittle},
)
"""
PRINT = "print(study.estimate.to_numpy().tobytes().hex())"


def run_program(jobs):
    names = {"JOBS": jobs}
    exec(PROGRAM, names)
    return names["study"]


@pytest.fixture(scope="module")
def serial():
    return run_program(1)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)


# Python warns of any fork in a process that has threads.
forks = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
small_study = partial(rlm.monte_carlo, rlm.FGN(0.8), 32, quantizers=None, replicates=200)
every_backend = pytest.mark.parametrize(
    "backend", ["loky", "threading", pytest.param("multiprocessing", marks=forks)]
)


@every_backend
def test_workers_give_the_serial_result(serial, backend):
    with joblib.parallel_config(backend=backend):
        pd.testing.assert_frame_equal(run_program(2), serial, check_exact=True)


@pytest.mark.parametrize(
    ("configured", "given", "threads"),
    [
        (3, {}, 3),
        (3, {"n_jobs": None}, 3),
        (1, {}, 1),
        (3, {"n_jobs": 2}, 2),
        (None, {}, 4),
        (None, {"n_jobs": None}, 1),
    ],
)
def test_n_jobs_is_the_argument_or_the_configured_number_or_all_cores(
    monkeypatch, configured, given, threads
):
    monkeypatch.setattr("joblib._parallel_backends.cpu_count", lambda: 4)
    seen, enough = set(), threading.Event()

    def meet(x):
        seen.add(threading.get_ident())
        if len(seen) == threads:
            enough.set()
        assert enough.wait(60)
        time.sleep(0.01)  # lets any further thread take a task
        return x[:, 0]

    with joblib.parallel_config(backend="threading", n_jobs=configured):
        small_study(estimators=meet, **given)
    assert len(seen) == threads
    assert (threading.get_ident() in seen) == (threads == 1)


@every_backend
def test_a_warning_of_the_callers_own_class_comes_back(backend):
    class Limit(UserWarning):
        def __init__(self, value, limit):
            super().__init__(f"{value} is over {limit}")

    def doubtful(x):
        warnings.warn(Limit(3, 2), stacklevel=1)
        return x[:, 0]

    with pytest.warns(Limit, match="3 is over 2"), joblib.parallel_config(backend=backend):
        small_study(estimators=doubtful, n_jobs=2)


@every_backend
def test_an_error_whose_class_takes_two_arguments_reaches_the_caller(backend):
    class Limit(UserWarning):
        def __init__(self, value, limit):
            super().__init__(f"{value} is over {limit}")

    def strict(x):
        raise Limit(3, 2)

    expected = Limit if backend == "threading" else RuntimeError
    with (
        pytest.raises(expected, match=r"3 is over 2\sIn estimator 'strict'"),
        joblib.parallel_config(backend=backend),
    ):
        small_study(estimators=strict, n_jobs=2)


@forks
def test_an_error_ends_a_study_on_multiprocessing_early_and_kills_no_busy_worker(tmp_path):
    """A worker that is killed while it sends its result leaves the pool locked for ever."""

    def first_fails(x):
        try:
            (tmp_path / "first").mkdir()
        except FileExistsError:
            mark = tmp_path / f"{x[0, 0]}.busy"
            mark.touch()
            time.sleep(0.05)
            mark.rename(mark.with_suffix(".done"))
            return x[:, 0]
        wait_until(lambda: len([*tmp_path.iterdir()]) > 1)
        raise KeyError("the first")

    with pytest.raises(KeyError) as caught, joblib.parallel_config(backend="multiprocessing"):
        small_study(estimators=first_fails, n_jobs=2, replicates=10_000)
    assert not [*tmp_path.glob("*.busy")]
    assert 0 < len([*tmp_path.glob("*.done")]) < 10_000 / batch_rows(32) / 2
    assert "in first_fails" in caught.value.__notes__[-1]


@pytest.mark.parametrize("backend", ["loky", "threading"])
def test_warnings_do_not_depend_on_the_workers(backend):
    def doubtful(x):
        time.sleep(0.002)  # lets threads overlap
        for value in x[x[:, 0] > 1.5, 0]:
            warnings.warn(f"starts at {value}", rlm.SparseLevelsWarning, stacklevel=1)
        return rlm.local_whittle(x)

    def messages(jobs):
        with pytest.warns(rlm.RlmWarning) as caught, joblib.parallel_config(backend=backend):
            filters = list(warnings.filters)
            rlm.monte_carlo(
                rlm.FGN(0.8),
                64,
                quantizers=[None, rlm.Sign(), rlm.Rounding(4.5)],
                estimators=doubtful,
                replicates=300,
                n_jobs=jobs,
            )
            assert warnings.filters == filters
        return [(warning.category, str(warning.message)) for warning in caught]

    expected = messages(1)
    assert len(expected) == 2
    assert messages(2) == expected


def test_a_replicate_that_kills_its_worker_ends_the_study():
    with pytest.raises(RuntimeError, match="crashes, or runs out of memory"):
        small_study(estimators=lambda x: os._exit(1), n_jobs=2)


def test_a_script_needs_no_main_guard(serial, tmp_path):
    script = tmp_path / "script.py"
    script.write_text(f"JOBS = 2\n{PROGRAM}\n{PRINT}")
    result = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=300)
    assert result.stderr == ""
    assert result.stdout.strip() == serial.estimate.to_numpy().tobytes().hex()


def test_a_notebook_gives_the_serial_result_and_nothing_else(serial, tmp_path):
    pytest.importorskip("nbconvert")
    nbformat = pytest.importorskip("nbformat")
    cell = nbformat.v4.new_code_cell(f"JOBS = 2\n{PROGRAM}\n{PRINT}")
    path = tmp_path / "study.ipynb"
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), path)
    command = [sys.executable, "-m", "nbconvert", "--to=notebook", "--execute", "--inplace", path]
    subprocess.run(command, capture_output=True, check=True, timeout=300)
    outputs = nbformat.read(path, as_version=4).cells[0].outputs
    assert {output.name for output in outputs} == {"stdout"}
    text = "".join(output.text for output in outputs)
    assert text.strip() == serial.estimate.to_numpy().tobytes().hex()


ENDLESS = """
import os, pathlib, signal, sys, time
import rlm

def stall(x):
    pathlib.Path(str(os.getpid())).touch()
    time.sleep(600)

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits SIG_IGN
try:
    rlm.monte_carlo(rlm.FGN(0.7), 64, quantizers=None, estimators=stall, n_jobs=2)
except KeyboardInterrupt:
    print("interrupted", flush=True)
    sys.stdin.read()  # lives on, as a notebook's kernel does
"""


def running(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("send", ["kill", "killpg"], ids=["to the caller", "as a terminal does"])
def test_an_interrupt_leaves_no_worker_behind(tmp_path, send):
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    command = [sys.executable, "-c", ENDLESS]
    with subprocess.Popen(command, cwd=tmp_path, start_new_session=True, **pipes) as caller:
        try:
            wait_until(lambda: len(list(tmp_path.iterdir())) == 2)
            workers = [int(path.name) for path in tmp_path.iterdir()]
            family = [child.pid for child in psutil.Process(caller.pid).children(recursive=True)]
            getattr(os, send)(caller.pid, signal.SIGINT)
            wait_until(lambda: not any(map(running, workers)))
            assert caller.poll() is None
            assert caller.communicate(timeout=120) == (b"interrupted\n", b"")
            wait_until(lambda: not any(map(running, family)))
        finally:
            if caller.poll() is None:
                os.killpg(caller.pid, signal.SIGKILL)
