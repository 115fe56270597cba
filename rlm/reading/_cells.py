"""What one cell holds: a number, a sign, a date, nothing, or other text."""

import functools
import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from statistics import mode

from rlm._core.dates import stamp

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
#: The signs of a limit: -1 if the value lies below it, and 1 if above.
SIDES = dict.fromkeys(["<", "<=", "=<", *"≤≦⩽"], -1) | dict.fromkeys([">", ">=", "=>", *"≥≧⩾"], 1)
_SIGN = "|".join(sorted(SIDES, key=len, reverse=True))
_LIMIT = re.compile(
    rf"(?:({_SIGN})|(lt|less than|below) |(?:gt|(?:more|greater) than|above) )(.+)|(.+?)({_SIGN})"
)
#: A value past a limit that is not given.
is_beyond = re.compile(
    rf"(?:{_SIGN}) ?[a-z.]{{0,6}}|n\.?d|b\.?[dq]\.?l|b?l[ol]?o[dq]|blq|no[nt].?detect(?:ed)?"
    r"|below (?:detection|lo[dq]).*"
).fullmatch


def plain(cell: str) -> str:
    """A cell without its padding, with wide digits, odd spaces and dashes made ordinary."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).translate(_LOOKALIKES)
    return unescaped(cell).strip()


def unescaped(text: str) -> str:
    """Text with the signs of limits, where a web page had spelled them out."""
    if "&" in text:
        for name, sign in (("&lt;", "<"), ("&gt;", ">"), ("&le;", "≤"), ("&ge;", "≥")):
            text = text.replace(name, sign)
    return text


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


def _is_number(text: str) -> bool:
    number = bare_number(text)
    return bool(NUMBER["."].fullmatch(number) or NUMBER[","].fullmatch(number))


def limit(cell: str) -> tuple[int, str]:
    """The side and the number of a cell such as <0.5; of any other, 0 and the cell."""
    if len(cell) < 60 and (found := _LIMIT.fullmatch(word(cell))):
        before, below, number, first, after = found.groups()
        if _is_number(number or first):
            return SIDES.get(before or after, -1 if below else 1), (number or first).strip()
    return 0, cell


def marked(cell: str) -> tuple[str, str]:
    """The mark and the number of a cell such as 16 M or 3.2*; of any other, "" and the cell."""
    found = re.fullmatch(r"(.{0,40}\d) *([^\W\d_]{1,2}|[*†‡?!]{1,3}|[(\[]\w[)\]])", plain(cell))
    # 1.2k and 16M are more likely thousands and millions.
    if found and _is_number(found[1]) and not re.search(r"\d(?:[kKMGB]|[bm]n)$", found[0]):
        return found[2], found[1]
    return "", cell


@functools.lru_cache(maxsize=4096)
def kind(cell: str) -> str:
    """One of "missing", "number", "beyond", "date", "text", or the name of a family of signs."""
    if len(text := word(cell)) > 400:
        return "text"
    if is_missing(text):
        return "missing"
    if _is_number(text) or limit(text)[0] or text.lstrip("+-") in ("inf", "infinity"):
        return "number"
    if is_beyond(text):
        return "beyond"
    if not text.isdigit() and stamp(text):
        return "date"
    return _FAMILY.get(text, "text")


def column_kind(cells: Iterable[str]) -> str:
    """The commonest kind among the cells that have a value."""
    kinds = [name for name in map(kind, cells) if name not in ("missing", "beyond")]
    return mode(kinds) if kinds else "missing"


def is_data(name: str) -> bool:
    """Whether cells of this kind can make a series."""
    return name == "number" or name in SIGN_WORDS


@functools.cache
def number_reader(mark: str) -> Callable[[str], float]:
    """The function that reads numbers with this decimal mark."""
    pattern = NUMBER[mark]
    tidy = str.maketrans({",": "", ".": "", " ": "", "'": "", "d": "e", "D": "e"} | {mark: "."})

    def read(cell: str) -> float:
        if "_" not in cell and (mark == "." or "." not in cell):
            try:
                return float(cell.replace(mark, "."))
            except ValueError:
                pass
        if is_missing(word(cell)):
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
