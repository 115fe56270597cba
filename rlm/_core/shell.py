"""Commands for the user to paste into a POSIX shell, cmd or PowerShell."""

import re
import shlex
import sys
from collections.abc import Sequence

_BARE = re.compile(r"[\w./:=+-]+")
# What each shell still acts on between double quotes. A dollar that ends a word is only a dollar.
_POSIX = re.compile(r'["`!]|\$(?![ )]|\Z)|\\(?=[\\$\n]|\Z)')
_POWERSHELL = re.compile(r"[`\u201c-\u201e]|\$(?![ )]|\Z)")
_CMD = re.compile(r"%(?=.*%)")


def command(words: Sequence[str]) -> str:
    """Return the line that gives a program these words."""
    return " ".join(map(quote, words))


def quote(word: str) -> str:
    """Return a word bare or in double quotes, which all three shells read alike.

    A word that a shell would expand even there is quoted for the system that is running.
    """
    if _BARE.fullmatch(word):
        return word
    if sys.platform == "win32":
        return _for_windows(word)
    return shlex.quote(word) if _POSIX.search(word) else f'"{word}"'


def _for_windows(word: str) -> str:
    """There is no telling cmd from PowerShell, so neither may find anything to run."""
    word = "".join(letter if letter.isprintable() else "?" for letter in word)
    if _POWERSHELL.search(word) or _CMD.search(word):
        if not re.search(r'[&|<>^"\u2018-\u201b]', word) and not _CMD.search(word):
            return "'" + word.replace("'", "''") + "'"
        # No spelling is text to both, so the user has to put these characters back.
        word = _CMD.sub("?", _POWERSHELL.sub("?", word))
    return '"' + re.sub(r'(\\+)(?="|\Z)', r"\1\1", word).replace('"', '""') + '"'
