"""Loops compiled by numba, which is optional: each has a NumPy twin that gives the same numbers."""

import importlib
import os
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

_lock = threading.Lock()


def compiled(module: str, function: str) -> Callable[..., Any] | None:
    """Return a module's function compiled, or None if numba is absent or switched off.

    The environment variable ``RLM_NO_NUMBA``, set to anything but ``0``, switches it off. The
    module is imported only if numba is there, so it may import numba. If it has a ``SIGNATURE``,
    that alone is compiled; otherwise each new set of argument types is, at its first call.

    The machine code releases the GIL, and is kept on disk where that is possible. numba renews it
    when the module's own file changes, but not when something that the module imports does.
    """
    if os.environ.get("RLM_NO_NUMBA", "") not in ("", "0"):
        return None
    with _lock:
        return _load(module, function)


@cache
def _load(module: str, function: str) -> Callable[..., Any] | None:
    try:
        numba = importlib.import_module("numba")
    except ImportError:
        return None
    if numba.config.DISABLE_JIT:
        return None  # NumPy is far faster than the same loop in Python.

    class ForgivingCache(numba.core.caching.FunctionCache):  # type: ignore[name-defined,misc]
        """numba's own cache raises if a file is damaged or the disk is full."""

        def load_overload(self, *args: Any) -> Any:
            try:
                return super().load_overload(*args)
            except Exception:  # Unpickling a damaged file can raise nearly anything.
                with suppress(OSError):
                    self.flush()
                return None

        def save_overload(self, *args: Any) -> None:
            with suppress(Exception):
                super().save_overload(*args)

    source = importlib.import_module(module)
    kernel: Any = numba.njit(nogil=True)(getattr(source, function))
    with suppress(RuntimeError):  # There is no folder that can be written.
        kernel._cache = ForgivingCache(kernel.py_func)
    if hasattr(source, "SIGNATURE"):
        kernel.compile(source.SIGNATURE)
        kernel.disable_compile()
    return kernel  # type: ignore[no-any-return]
