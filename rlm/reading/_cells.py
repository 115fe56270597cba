"""What one cell holds: a number, a sign, a date, nothing, or other text."""

import functools
import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from statistics import mode

from rlm.reading._dates import stamp

#: Stands for a cell that is neither a finite number nor missing (which is NaN).
UNREADABLE = math.inf
#: A spreadsheet's error in any language, such as #N/A, #NV, #DIV/0! or #¿NOMBRE?.
ERROR = r"#(?:[¡¿]?[\w/.]+[!?]|\w\w?[/.]\w\w?|n[av]|yok|hiányzik|není_k_dispozici)"
is_missing = re.compile(
    rf"|n[./]?a|-?nan|nat|<na>|null|none|nil|missing|n\.?d|-{{1,3}}|\?|\\n|##+|\*\*+|{ERROR}|err:\d+"
).fullmatch
#: The words for +1 and for -1, by family.
SIGN_WORDS = {
    "buy": (("buy", "b", "buyer", "bought"), ("sell", "s", "seller", "sold")),
    "true": (("true", "t", "wahr", "vrai"), ("false", "f", "falsch", "faux")),
    "yes": (("yes", "y"), ("no", "n")),
    "up": (("up", "u"), ("down", "d")),
    "plus": (("+",), ("-",)),
}
_FAMILY = {word: name for name, (plus, minus) in SIGN_WORDS.items() for word in plus + minus}

# Indian grouping, 12,34,567, has pairs before the last three digits.
_GROUPED = r"[1-9]\d{{0,2}}(?:[{0} ']\d{{2,3}})*[{0} ']\d{{3}}"
NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:(?:{_GROUPED.format(other)}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eEdD][+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_LOOKALIKES = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2014": "-", "\u2019": "'"})


def plain(cell: str) -> str:
    """A cell without its padding, with wide digits, odd spaces and dashes made ordinary."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).translate(_LOOKALIKES)
    return cell.strip()


def word(cell: str) -> str:
    """A cell as it is compared with the known words."""
    return plain(cell).casefold().rstrip(".")


def folded(name: str) -> str:
    """A column's name as it is compared with others."""
    return " ".join(plain(name).strip("'").casefold().split())


def bare_number(cell: str) -> str:
    """Drop a remark, a currency or per cent sign, and put an accountant's minus in front."""
    cell = plain(cell.partition(" #")[0])
    if cell.startswith("(") and cell.endswith(")"):
        cell = "-" + cell[1:-1]
    elif cell.endswith("-"):
        cell = "-" + cell[:-1]
    return re.sub(r"^([+-]?)[$€£¥] ?| ?[%€]$", r"\1", cell)


@functools.lru_cache(maxsize=4096)
def kind(cell: str) -> str:
    """One of "missing", "number", "date", "text", or the name of a family of signs."""
    if len(text := word(cell)) > 400:
        return "text"
    if is_missing(text):
        return "missing"
    number = bare_number(text)
    if NUMBER["."].fullmatch(number) or NUMBER[","].fullmatch(number):
        return "number"
    if text.lstrip("+-") in ("inf", "infinity"):
        return "number"
    if not text.isdigit() and stamp(text):
        return "date"
    return _FAMILY.get(text, "text")


def column_kind(cells: Iterable[str]) -> str:
    """The commonest kind among the cells that are not missing."""
    kinds = [name for name in map(kind, cells) if name != "missing"]
    return mode(kinds) if kinds else "missing"


def is_data(name: str) -> bool:
    """Whether cells of this kind can make a series."""
    return name == "number" or name in SIGN_WORDS


def number_reader(mark: str, missing: frozenset[str] = frozenset()) -> Callable[[str], float]:
    """The function that reads numbers with this decimal mark."""
    pattern = NUMBER[mark]
    tidy = str.maketrans({",": "", ".": "", " ": "", "'": "", "d": "e", "D": "e"} | {mark: "."})

    def read(cell: str) -> float:
        if "_" not in cell and (mark == "." or "." not in cell):
            try:
                return float(cell.replace(mark, "."))
            except ValueError:
                pass
        text = word(cell)
        if is_missing(text) or text in missing:
            return math.nan
        text = bare_number(cell)
        return float(text.translate(tidy)) if pattern.fullmatch(text) else UNREADABLE

    return read


def evident_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that more cells require, if any cell requires one."""
    votes = 0
    for cell in map(bare_number, cells):
        votes += bool(NUMBER["."].fullmatch(cell)) - bool(NUMBER[","].fullmatch(cell))
    return None if votes == 0 else "." if votes > 0 else ","


def counts_rows(cells: list[str]) -> bool:
    """Whether the cells are whole numbers that only rise or only fall, as years do."""
    try:
        numbers = [int(cell) for cell in cells]
    except ValueError:
        return False
    return len(set(numbers)) == len(numbers) > 2 and sorted(numbers) in (numbers, numbers[::-1])
