"""Where the series of a study come from: a process, or the caller's function of a generator."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from rlm._core import checks
from rlm._core.recording import record_warnings
from rlm.processes import Process

_WANTED = (
    "latent must be a process, such as rlm.FGN(0.7), or a function f(rng) or f(n, rng) that "
    "draws a series"
)


@dataclass(frozen=True)
class Source:
    """The series of every replicate."""

    draw: Callable[[np.random.Generator], Any]
    seed: np.random.SeedSequence
    n: int
    """The length that was given, or else that of the first series. It sizes the batches."""
    plain: bool = False
    """Whether the series are known to be arrays of floats of that length, as a process's are."""

    def __call__(self, replicate: int) -> Any:
        key = (*self.seed.spawn_key, replicate)
        rng = np.random.default_rng(np.random.SeedSequence(self.seed.entropy, spawn_key=key))
        try:
            return self.draw(rng)
        except Exception as error:
            error.add_note(f"In drawing replicate {replicate}.")
            raise


def source_of(latent: Any, n: int | None, seed: np.random.SeedSequence) -> Source:
    """Return the source that the arguments of a study describe."""
    n = None if n is None else checks.integer("n", n, 1)
    if isinstance(latent, Process):
        if n is None:
            raise ValueError("n must be given with a process: it is the length of a series")
        return Source(lambda rng: latent.simulate(n, rng=rng), seed, n, plain=True)
    places = _places(latent)
    if len(places) == 2 and n is None:
        raise ValueError("n must be given, as latent takes a length as well as a generator")
    source = Source(partial(_draw, latent, places, n), seed, n or 1)
    if n is not None:
        return source
    with record_warnings():  # It is drawn again in its turn.
        return replace(source, n=len(source(0)))


def _places(function: Any) -> list[str | None]:
    """Return the keywords of the length, if it is taken, and the generator. None is by position."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        raise ValueError(f"{_WANTED}, not {function!r}") from None
    named = [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    needed = [p for p in named if p.default is p.empty or p.name == "rng"]
    needed.sort(key=lambda p: p.name == "rng")
    names = [p.name for p in needed]
    if isinstance(function, type) or len(names) not in (1, 2) or names[-1] == "n":
        raise ValueError(f"{_WANTED}, not {function!r}, which takes ({', '.join(names)})")
    return [None if p.kind is p.POSITIONAL_ONLY else p.name for p in needed]


def _draw(function: Any, places: list[str | None], n: int | None, rng: np.random.Generator) -> Any:
    given = list(zip(places, (n, rng)[-len(places) :], strict=True))
    series = _checked(function(*(v for k, v in given if not k), **{k: v for k, v in given if k}))
    if len(places) == 1 and n not in (None, len(series)):
        raise ValueError(
            f"n is {n:,}, but latent returned a series of {len(series):,} values; leave n out, or "
            "have the function take it, as f(n, rng)"
        )
    return series


def _checked(series: Any) -> Any:
    """Return a pandas object as it is, and other numbers as an array."""
    labelled = hasattr(series, "iloc") or hasattr(series, "codes")
    if not labelled and not isinstance(series, np.ndarray | list | tuple):
        raise ValueError(
            f"latent must return an array or a pandas Series, not {type(series).__name__}"
        )
    if not labelled:
        values = checks.floats("the series that latent returns", series)
        series = series if isinstance(series, np.ndarray) else values
    if not series.size or (series.ndim != 1 and not labelled):
        raise ValueError(f"latent must return one series, not an array of shape {series.shape}")
    return series.copy()  # The function may fill the same memory again.
