"""A Monte Carlo study: its arguments, and its results gathered."""

import sys
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import replace
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from rlm._core.checks import Seed, integer, seed_sequence
from rlm.processes import Process
from rlm.quantizers import Quantizer
from rlm.study._design import Design, label_estimators, label_quantizers
from rlm.study._marks import Estimator
from rlm.study._outcome import Cell, Outcome, join
from rlm.study._replicates import batch_rows
from rlm.study._reporting import pass_on_warnings, report_failures
from rlm.study._source import source_of
from rlm.study._tables import tidy
from rlm.study._workers import results

if TYPE_CHECKING:
    import pandas as pd

_MOST_ROWS = 2 * 10**8  # about 10 GB while the table is built
_MOST_JOBS = 1024


def monte_carlo(
    latent: Process | Callable[..., Any],
    n: int | None = None,
    *,
    quantizers: Mapping[Any, Quantizer | None]
    | Iterable[Quantizer | None]
    | Quantizer
    | None = None,
    estimators: Mapping[Any, Estimator] | Iterable[Estimator] | Estimator,
    replicates: int = 1000,
    seed: int | np.random.SeedSequence = 0,
    n_jobs: int | None = -1,
    rng: Seed = None,
) -> "pd.DataFrame":
    r"""Simulate series, observe them through quantizers, and apply estimators to what is seen.

    Parameters
    ----------
    latent : Process or callable
        A process, or a function ``f(rng)`` or ``f(n, rng)`` that draws one series from the
        generator ``rng`` and from nothing else. It returns an array or a pandas Series, which may
        have dates, gaps or ordered categories, or a DataFrame with a row for each time. All the
        observations of a replicate share one series.
    n : int, optional
        The length of a series. A process and ``f(n, rng)`` need it. With ``f(rng)`` it is checked
        if it is given.
    quantizers : mapping, sequence or Quantizer, optional
        The observations, by label. None, the default, stands for the series as it was drawn.
    estimators : mapping, sequence or callable
        Functions, by label. One such as `rlm.dfa` takes a few series of one length in the rows of
        a read-only array, and returns an `rlm.Estimate`, or an array of shape (series,) or
        (series, settings). One such as `rlm.fit` or `rlm.estimate` takes one series, as it was
        drawn; `rlm.study.each` says what else it may return. Wrap either kind in
        `rlm.study.corrected` to give it the quantizer too.
    replicates : int
        The number of latent series.
    seed : int or numpy.random.SeedSequence
        Fixes every replicate.
    n_jobs : int or None
        The number of workers, as in joblib: -1 is all cores, and 1 or None is the calling process.
        Both -1 and None give way to the ``n_jobs`` of an enclosing ``joblib.parallel_config``. If
        that has ``backend="dask"``, the workers are those of the Dask cluster.
    rng : int, numpy.random.SeedSequence or numpy.random.Generator, optional
        Another name for ``seed``. A generator is used once, to draw the seed.

    Returns
    -------
    pandas.DataFrame
        One row for each ``replicate``, ``observation``, ``estimator`` and ``setting`` (the
        estimator's m or q, the column of its array, or the name in its mapping), with the
        ``estimate``. A replicate that cannot be estimated, such as one that rounds to a constant
        or whose fit has no estimate, keeps its rows: the estimate is NaN and ``failure`` says why.
        `rlm.study.summarize` condenses the table.

        If any estimator gives intervals, there are also ``low`` and ``high``. Those of `rlm.fit`
        and `rlm.estimate` are at 95%, and come with ``study["flags"]``, which holds their flags
        with spaces between. Those of an `rlm.Estimate` need `rlm.study.with_interval`.

    Warns
    -----
    DegenerateReplicateWarning
        If any replicate fails. Each category of warning that the estimators issue is also passed
        on, once, except `rlm.NonStationaryWarning` on a process, which is known to be stationary.

    Notes
    -----
    The latent series of replicate ``r`` is drawn with the generator
    ``default_rng(SeedSequence(seed, spawn_key=(r,)))``. So the result does not depend on the
    workers, and a longer study extends a shorter one. Only a few series are in memory at a time.

    An estimator is first offered a batch. If `rlm.fit` or `rlm.estimate` refuses that, if the
    answer is a single number, mapping or report, or if the estimator asks for an attribute of a
    Series, the series are drawn again and handed to it one at a time. `rlm.study.each` says so at
    the outset.

    A replicate that keeps killing its worker ends the study with an exception, except on joblib's
    old ``"multiprocessing"`` back end, which cannot tell that a worker has died.

    Examples
    --------
    >>> import rlm
    >>> study = rlm.monte_carlo(
    ...     rlm.FGN(0.85), 1024, replicates=200, n_jobs=1,
    ...     quantizers={"unrounded": None, "rounded": rlm.Rounding.from_chi(0.1)},
    ...     estimators={"DFA": rlm.dfa},
    ... )
    >>> study.groupby("observation", observed=True).estimate.mean().round(2).to_dict()
    {'unrounded': 0.85, 'rounded': 0.72}

    Fits of records that have a fifth of their values missing:

    >>> import numpy as np, warnings
    >>> def record(rng):
    ...     x = rlm.FARIMA(0.8).simulate(500, rng=rng)
    ...     return np.where(rng.random(500) < 0.2, np.nan, x)
    >>> with warnings.catch_warnings(action="ignore", category=rlm.RlmWarning):
    ...     study = rlm.monte_carlo(record, estimators=rlm.fit, replicates=3, n_jobs=1)
    >>> list(study.columns[4:])
    ['estimate', 'low', 'high', 'flags', 'failure']
    """
    source = source_of(latent, n, seed_sequence(seed, rng))
    design = Design(source, label_quantizers(quantizers), label_estimators(estimators))
    cells = len(design.quantizers) * len(design.estimators)
    replicates = integer("replicates", replicates, 1, _MOST_ROWS // cells)
    if n_jobs is not None:
        n_jobs = integer("n_jobs", n_jobs, -_MOST_JOBS, _MOST_JOBS)
    if n_jobs == 0:
        raise ValueError("n_jobs cannot be 0: use 1 for no workers, or -1 for all cores")

    outcomes = _outcomes(design, replicates, n_jobs)
    study = tidy(design, outcomes, replicates)
    pass_on_warnings(outcomes, stationary=isinstance(latent, Process))
    report_failures(study, replicates)
    return study


def _outcomes(design: Design, replicates: int, n_jobs: int | None) -> dict[Cell, Outcome]:
    """Run the estimators of batches, and then the rest, whose work can be shared more finely."""
    estimators = design.estimators
    found: dict[Cell, Outcome] = {}
    if batched := {label: e for label, e in estimators.items() if not e.single}:
        found |= _collect(replace(design, estimators=batched), replicates, n_jobs)
    declined = _declined(found)
    rest = {k: replace(e, single=True) for k, e in estimators.items() if e.single or k in declined}
    if rest:
        found |= _collect(replace(design, estimators=rest), replicates, n_jobs)
    return {cell: found[cell] for cell in product(design.quantizers, estimators)}


def _declined(outcomes: dict[Cell, Outcome]) -> set[Hashable]:
    return {label for (_, label), outcome in outcomes.items() if outcome.declined}


def _collect(design: Design, replicates: int, n_jobs: int | None) -> dict[Cell, Outcome]:
    parts: dict[Cell, list[Outcome]] = {}
    with _progress(replicates) as advance, closing(results(design, replicates, n_jobs)) as stream:
        for result in stream:
            width = sum(1 if o.settings is None else len(o.settings) for o in result.values())
            if width * replicates > _MOST_ROWS:
                raise ValueError(
                    f"{replicates:,} replicates of {width:,} estimates each would not fit in "
                    f"memory: replicates must be at most {_MOST_ROWS // width:,}"
                )
            for cell, outcome in result.items():
                parts.setdefault(cell, []).append(outcome)
            advance(outcome.count)
            # Declining a batch of one long series costs a whole fit: more than to restart workers.
            if batch_rows(design.source.n) == 1 and _declined(result) == set(design.estimators):
                break
    return {cell: join(parts.pop(cell)) for cell in list(parts)}


@contextmanager
def _progress(replicates: int) -> Iterator[Callable[[int], object]]:
    if sys.stderr is None or not sys.stderr.isatty():
        yield lambda count: None
        return
    from tqdm import tqdm

    with tqdm(total=replicates, unit=" replicates", leave=False) as bar:
        yield bar.update
