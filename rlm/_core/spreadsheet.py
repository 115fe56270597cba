"""Cells for a table that may be opened in a spreadsheet."""

import re
import unicodedata

_NUMBER = re.compile(r"[+-](\d[\d,]*\.?\d*|\.\d+)(e[+-]?\d+)?%?", re.IGNORECASE)


def inert(text: str) -> str:
    """Return a cell as it is, or behind an apostrophe if it could be taken for a formula."""
    shown = unicodedata.normalize("NFKC", text).strip()
    return (
        f"'{text}"
        if re.match(r"[=+@-].", shown, re.DOTALL) and not _NUMBER.fullmatch(shown)
        else text
    )
