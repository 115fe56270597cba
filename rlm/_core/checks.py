"""Checks of arguments, each of which returns the value in the form that the code needs."""

import math
import numbers
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None

MAX_LENGTH = 2**26
"""The longest series that is simulated or analysed."""

MAX_SEED = 2**128

MAX_VALUES = 2**29
"""The most numbers that one call returns: 4 GiB."""


def real(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """Return `value` as a float strictly between `low` and `high`."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise ValueError(f"{name} must be a number, not {value!r}")
    if not low < float(value) < high:
        if math.isfinite(high):
            allowed = f"lie strictly between {low:g} and {high:g}"
        else:
            allowed = f"be finite and above {low:g}" if math.isfinite(low) else "be finite"
        raise ValueError(f"{name} must {allowed}, not {value}")
    return float(value)


def integer(name: str, value: Any, minimum: int = 0, maximum: int = MAX_LENGTH) -> int:
    """Return `value` as an int from `minimum` to `maximum`; 1e3 passes, 2.5 does not."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise ValueError(f"{name} must be a whole number, not {value!r}")
    number: Any = value
    if not minimum <= number <= maximum or number != int(number):
        raise ValueError(
            f"{name} must be a whole number from {minimum:,} to {maximum:,}, not {value}"
        )
    return int(number)


def floats(name: str, values: ArrayLike) -> Floats:
    """Return `values` as float64, with missing values as NaN. It may share their memory."""
    if isinstance(values, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(values), np.nan, floats(name, values.data))
    if isinstance(values, list | tuple) and any(
        issubclass(kind, np.ma.MaskedArray | list | tuple) for kind in {*map(type, values)}
    ):
        values = [floats(name, item) for item in values]  # NumPy would drop the masks.
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} must be numbers in rows of equal length") from None
    if array.dtype.kind == "O":
        missing = ("NoneType", "NAType")
        items = [np.nan if type(item).__name__ in missing else item for item in array.flat]
        for item in items:
            if not isinstance(item, numbers.Number | np.bool_) or isinstance(item, complex):
                raise ValueError(f"{name} must hold real numbers, not {item!r}")
        return np.array(items, dtype=np.float64).reshape(array.shape)
    if array.dtype.kind not in "biuf":
        kind = "text" if array.dtype.kind in "SUT" else f"{array.dtype} values"
        raise ValueError(f"{name} must hold real numbers, not {kind}")
    return array.astype(np.float64, copy=False)


def finite(name: str, values: ArrayLike) -> Floats:
    """Return `values` as float64, refusing NaN and infinity."""
    array = floats(name, values)
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite, but holds {array[~np.isfinite(array)][0]}")
    return array


def correlations(rho: ArrayLike) -> Floats:
    """Return numbers from -1 to 1."""
    values = finite("rho", rho)
    if (np.abs(values) > 1).any():
        raise ValueError(f"rho must lie in [-1, 1], but holds {values[np.abs(values) > 1][0]}")
    return values


def whole(name: str, values: ArrayLike) -> Floats:
    """Return whole numbers as float64, which holds lags beyond the range of int64."""
    array = finite(name, values)
    broken = array != np.rint(array)
    if broken.any():
        raise ValueError(f"{name} must be whole numbers, but holds {array[broken][0]}")
    return array


def integers(name: str, values: ArrayLike, minimum: int, maximum: int = MAX_LENGTH) -> Integers:
    """Return one or more whole numbers, each from `minimum` to `maximum`."""
    array = whole(name, values)
    if array.size == 0:
        raise ValueError(f"{name} is empty")
    outside = (array < minimum) | (array > maximum)
    if outside.any():
        raise ValueError(
            f"{name} must lie from {minimum:,} to {maximum:,}, but holds {array[outside][0]:.0f}"
        )
    return array.astype(np.int64)


def sequence(name: str, values: ArrayLike) -> tuple[float, ...]:
    """Return a flat sequence of finite numbers as a tuple, which a frozen object can hash."""
    array = finite(name, values)
    if array.ndim > 1:
        raise ValueError(f"{name} must be a flat sequence, not of shape {array.shape}")
    return tuple(np.atleast_1d(array).tolist())


def generator(rng: Seed) -> np.random.Generator:
    """Return a generator for a seed, or the generator itself."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise ValueError(
            f"rng must be a whole number of at least 0 or a numpy Generator, not {rng!r}"
        ) from None


def seed_sequence(seed: Any, rng: Seed) -> np.random.SeedSequence:
    """Return the root of a simulation's streams, from `seed` (0 by default) or else `rng`."""
    if rng is not None and seed != 0:
        raise ValueError("seed and rng are two names for one thing: give only one of them")
    name, value = ("seed", seed) if rng is None else ("rng", rng)
    if isinstance(value, np.random.SeedSequence):
        return value
    if isinstance(value, np.random.Generator):
        return np.random.SeedSequence(int.from_bytes(value.bytes(16)))
    return np.random.SeedSequence(integer(name, value, 0, MAX_SEED))


def whole_seed(seed: Any, rng: Seed) -> int:
    """Return `seed` or else `rng` as one number, for a simulation that records or shares it."""
    root = seed_sequence(seed, rng)
    if isinstance(root.entropy, int) and not root.spawn_key:
        return root.entropy
    return int(root.generate_state(1, np.uint64)[0])


def unwrap(values: NDArray[Any]) -> Any:
    """Return a plain number for a 0-d array, and any other array as it is."""
    return values.item() if values.ndim == 0 else values
