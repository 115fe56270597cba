"""Warnings recorded by the thread that issues them.

`warnings.catch_warnings` swaps process-wide state, so two threads of one worker that each used it
would steal each other's warnings and leave the filters changed. Here they share one such swap.
"""

import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

Recorded = dict[type[Warning], str]

_lock = threading.Lock()
_swap = ExitStack()
_records: dict[int, list[Recorded]] = {}  # a stack for each thread, as studies may nest


@contextmanager
def record_warnings() -> Iterator[Recorded]:
    """Keep the first message of each category that this thread issues, and show none."""
    thread = threading.get_ident()
    record: Recorded = {}
    with _lock:
        if not _records:
            _divert()
        _records.setdefault(thread, []).append(record)
    try:
        yield record
    finally:
        with _lock:
            _records[thread].pop()
            if not _records[thread]:
                del _records[thread]
            if not _records:
                _swap.close()


def _divert() -> None:
    _swap.enter_context(warnings.catch_warnings())
    show = warnings.showwarning

    def keep(message: Warning | str, category: type[Warning], *args: Any, **kwargs: Any) -> None:
        if stack := _records.get(threading.get_ident()):
            stack[-1].setdefault(category, str(message))
        else:
            show(message, category, *args, **kwargs)

    warnings.showwarning = keep
    warnings.simplefilter("always")
    # A library's notices to its developers say nothing about a replicate.
    for category in (DeprecationWarning, PendingDeprecationWarning, ImportWarning, ResourceWarning):
        warnings.simplefilter("ignore", category)
