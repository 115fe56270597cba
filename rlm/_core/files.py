"""Output files that are written whole or not at all."""

import os
import stat
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO


@contextmanager
def whole_file(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Open a binary file that takes the place of `path` only if the block ends without error.

    After an error or an interrupt, whatever was at `path` is still there and nothing is left
    beside it. An `OSError` names `path`, not the draft.
    """
    if os.path.exists(path) and not os.path.isfile(path):
        # A pipe or a device must not be renamed over; a folder gets the system's own error.
        with open(path, "wb") as stream:
            yield stream
        return

    # Follow a link, so that it stays a link and the rename stays on one file system.
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".rlm-{uuid.uuid4().hex}.part")
    try:
        with open(draft, "xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        draft.replace(target)
    except OSError as error:
        if error.errno is None or error.filename not in (None, str(draft), draft):
            raise
        raise OSError(error.errno, error.strerror, os.fspath(path)) from error
    finally:
        if os.path.exists(draft):
            draft.unlink()
