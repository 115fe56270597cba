"""A study's replicates, shared among the workers of joblib's active back end."""

import copy
import pickle
import time
import traceback
import uuid
from collections.abc import Generator
from functools import partial
from typing import Any

from rlm._core.recording import record_warnings
from rlm.study._design import Design
from rlm.study._outcome import Cell, Outcome
from rlm.study._replicates import batch_rows, run

_Results = Generator[dict[Cell, Outcome]]

_BATCHES_A_TASK = 16  # enough to hide the cost of sending a task
_PATIENCE = 60.0  # seconds for which a cluster may have no worker, while they restart
_DEATHS = ("KilledWorker", "TerminatedWorkerError")  # Dask's and loky's
_CAUSE = "Workers died in the study: an estimator probably crashes, or runs out of memory."


def results(design: Design, replicates: int, n_jobs: int | None) -> _Results:
    """Yield the results of consecutive tasks, in order."""
    import joblib

    backend, configured = joblib.parallel.get_active_backend()
    if n_jobs is None or n_jobs == -1:
        n_jobs = configured or n_jobs or backend.default_n_jobs
    rows = 1 if design.single else batch_rows(design.source.n)
    on_dask = n_jobs != 1 and hasattr(backend, "client")
    workers = joblib.effective_n_jobs(n_jobs) if on_dask or replicates > rows else 1
    tasks = list(_tasks(replicates, rows, max(workers, 1)))
    try:
        if on_dask:
            yield from _on_dask(backend, design, tasks)
        elif workers == 1:
            yield from (run(design, task) for task in tasks)
        elif not backend.supports_return_generator:
            yield from _on_pool(workers, design, tasks)
        else:
            yield from _on_joblib(backend, n_jobs, design, tasks)
    except Exception as error:
        if type(error).__name__ in _DEATHS:
            error.add_note(_CAUSE)
        raise


def _tasks(replicates: int, rows: int, workers: int) -> Generator[range]:
    """Cut the replicates into whole batches, fewer towards the end so that workers end together."""
    start = 0
    while start < replicates:
        batches = (replicates - start) // (4 * workers * rows)
        stop = min(replicates, start + rows * max(1, min(_BATCHES_A_TASK, batches)))
        yield range(start, stop)
        start = stop


def _run_elsewhere(design: Design, task: range, send: Any = copy.copy) -> dict[Cell, Outcome]:
    """Run a task in another process. An error that `send` cannot carry would break the pool."""
    try:
        return run(design, task)
    except Exception as error:
        try:
            send(error)
        except Exception:
            lines = f"{type(error).__name__}: {error}", *getattr(error, "__notes__", ())
            stand_in = RuntimeError("\n".join(lines)).with_traceback(error.__traceback__)
        else:
            raise
    # Raised out here to have no cause, which would be sent too once Dask has been imported.
    raise stand_in


def _run_in_pool(design: Design, task: range) -> Any:
    """Run a task for multiprocessing, whose pickle cannot send back a class defined in a script."""
    from joblib import wrap_non_picklable_objects

    try:
        result = _run_elsewhere(design, task, lambda error: pickle.loads(pickle.dumps(error)))
    except Exception as error:
        error.add_note("In the worker:\n" + "".join(traceback.format_tb(error.__traceback__)))
        return error
    return wrap_non_picklable_objects(result, keep_wrapper=False)


def _on_pool(workers: int, design: Design, tasks: list[range]) -> _Results:
    """Use multiprocessing, two tasks a worker at a time, and raise an error only between those.

    An error raised in a task has joblib kill the other workers. One that was sending its result
    then holds the queue's lock for ever, and the study hangs.
    """
    from joblib import Parallel, wrap_non_picklable_objects

    work = wrap_non_picklable_objects(partial(_run_in_pool, design))  # It may hold a lambda.
    with Parallel(workers, batch_size=1) as parallel:
        for start in range(0, len(tasks), 2 * workers):
            for result in parallel((work, (t,), {}) for t in tasks[start : start + 2 * workers]):
                if isinstance(result, Exception):
                    raise result
                yield result


def _on_joblib(backend: Any, n_jobs: int, design: Design, tasks: list[range]) -> _Results:
    from joblib import Parallel, delayed

    work = partial(run if getattr(backend, "uses_threads", False) else _run_elsewhere, design)
    stream = Parallel(n_jobs, batch_size=1, return_as="generator")(map(delayed(work), tasks))
    try:
        for result in stream:  # noqa: UP028 (`yield from` would close it outside the recording)
            yield result
    finally:
        # Closing ends the workers of an interrupted study; that tasks are lost is no news.
        with record_warnings():
            stream.close()


def _on_dask(backend: Any, design: Design, tasks: list[range]) -> _Results:
    """Use the cluster's own client.

    joblib waits for ever for a task that Dask has given up, and ignores a cluster of one thread.
    """
    client, study = backend.client, uuid.uuid4().hex
    patience = max(_PATIENCE, backend.wait_for_workers_timeout or 0)
    keys = [f"replicates-{task[0]}-to-{task[-1]}-{study}" for task in tasks]
    futures = client.map(partial(_run_elsewhere, design), tasks, key=keys, **backend.submit_kwargs)
    try:
        with backend.retrieval_context():  # A study within a worker must give up its thread.
            for future in futures:
                seen = time.monotonic()
                while not _is_done(future):
                    if client.nthreads():
                        seen = time.monotonic()
                    elif time.monotonic() - seen > patience:
                        raise TimeoutError(
                            f"the cluster has had no worker for {patience:g} seconds. {_CAUSE} To "
                            "wait longer, give parallel_config a wait_for_workers_timeout."
                        )
                yield future.result()
                future.release()
    finally:
        for future in futures:
            future.release()


def _is_done(future: Any) -> bool:
    try:
        future.exception(timeout=1)
    except TimeoutError:
        return False
    return True
