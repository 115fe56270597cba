"""From a path or a stream to its contents: unpacked, recognized and decoded.

The kind of a file is read from its first bytes, since extensions are often wrong or absent.
"""

import bz2
import codecs
import gzip
import io
import lzma
import os
import shutil
import tarfile
import tempfile
import zipfile
from contextlib import ExitStack
from typing import IO, Any, cast

from rlm.reading._base import HEAD_ROWS, check_size, listed, option, quoted

Source = str | os.PathLike[str] | IO[bytes] | IO[str]

_COMPRESSED: dict[str, Any] = {"gzip": gzip, "bzip2": bz2, "xz": lzma}
_KINDS = {
    b"\x1f\x8b": "gzip",
    b"BZh": "bzip2",
    b"\xfd7zXZ\x00": "xz",
    b"\x93NUMPY": "npy",
    b"PAR1\x15": "parquet",
    b"\xd0\xcf\x11\xe0": "xls",
    b"PK\x03\x04": "zip",
    **{bytes([0x80, protocol]): "pickle" for protocol in range(2, 6)},
}
# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def open_source(source: Source, stack: ExitStack) -> tuple[IO[bytes], str]:
    """Return the unpacked bytes, seekable, and their kind. `stack` closes what is opened."""
    if isinstance(source, str | os.PathLike):
        stream: IO[bytes] = stack.enter_context(open(os.path.expanduser(source), "rb"))  # noqa: SIM115
        if not stream.seekable():
            stream = _spool(stream, stack)
    elif hasattr(source, "read"):
        stream = _spool(source, stack)
    else:
        raise ValueError(f"path must be a file's name or an open file, not {type(source).__name__}")

    # Enough layers for a compressed file inside a compressed archive.
    for _ in range(4):
        kind = _kind(stream)
        if kind in _COMPRESSED:
            stream = stack.enter_context(_COMPRESSED[kind].open(stream, "rb"))
        elif kind == "tar":
            tar = stack.enter_context(tarfile.TarFile(fileobj=stream))
            name = _only([member.name for member in tar if member.isfile()], kind)
            stream = cast(IO[bytes], tar.extractfile(name))
        elif kind == "zip":
            archive = stack.enter_context(zipfile.ZipFile(stream))
            names = [member.filename for member in archive.infolist() if not member.is_dir()]
            if "[Content_Types].xml" in names or "content.xml" in names:
                return stream, "ods" if "content.xml" in names else "xlsx"
            if archive.getinfo(name := _only(names, kind)).flag_bits & 1:
                raise ValueError("the archive has a password; unpack it first")
            try:
                stream = stack.enter_context(archive.open(name))
            except NotImplementedError as error:
                raise ValueError(f"the zip archive cannot be opened ({error})") from error
        else:
            return stream, kind
    raise ValueError("the file is an archive of archives; unpack it first")


def decode(stream: IO[bytes], encoding: str | None) -> IO[str]:
    """Wrap bytes as text with one kind of line end, refusing what is too long or not text."""
    start = _peek(stream, 4096)
    errors = "strict"
    if encoding is None:
        encoding = _marked_encoding(start)
        if encoding == "utf-8-sig":
            errors = "rlm-windows"
            if sum(byte < 32 and byte not in b"\0\t\n\r\f\x1a\x1b" for byte in start) > 8:
                raise ValueError(
                    "this is not a table that can be read: save it as CSV, xlsx, Parquet or npy"
                )
    _check_line_count(stream)
    try:
        return io.TextIOWrapper(stream, encoding=encoding, errors=errors, newline=None)
    except LookupError:
        raise ValueError(
            f"unknown encoding {quoted(encoding)}; give one such as {option('encoding', 'cp1251')}"
        ) from None


def _marked_encoding(start: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    # Unmarked UTF-16 gives itself away: every other byte of a digit is zero.
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8-sig"


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    """Read bytes that are not UTF-8 as Western Windows text; digits are alike in all code pages."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("rlm-windows", _as_windows)


def _check_line_count(stream: IO[bytes]) -> None:
    """Counting line ends is many times quicker than parsing, so the refusal comes early."""
    lines = 0
    while block := stream.read(2**22):
        lines += block.count(b"\n") or block.count(b"\r")
        check_size(lines - HEAD_ROWS)
    stream.seek(0)


def _spool(source: IO[Any], stack: ExitStack) -> IO[bytes]:
    """Copy a pipe or the caller's own stream to a file that can be read twice, and closed."""
    copy = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    if isinstance(source.read(0), str):
        while text := source.read(2**20):
            copy.write(text.encode("utf-8", "surrogateescape"))
    else:
        shutil.copyfileobj(source, copy)
    copy.seek(0)
    return cast(IO[bytes], copy)


def _only(names: list[str], kind: str) -> str:
    names = [name for name in names if not os.path.basename(name).startswith(".")]
    if len(names) != 1:
        raise ValueError(
            f"the {kind} archive holds {len(names)} files ({listed([*map(quoted, names)], 8)}); "
            "unpack the one to read"
        )
    return names[0]


def _kind(stream: IO[bytes]) -> str:
    start = _peek(stream, 263)
    if start[257:] in (b"ustar\0", b"ustar "):
        return "tar"
    return next((kind for magic, kind in _KINDS.items() if start.startswith(magic)), "text")


def _peek(stream: IO[bytes], size: int) -> bytes:
    start = stream.read(size)
    stream.seek(0)
    return start
