"""Numbers as people write them. The decimal mark is settled by the whole column."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from mpc_gms.files.tables import Cell, Column, cell_text
from mpc_gms.model.base import LARGEST_NUMBER

DecimalMark = Literal["point", "comma"]

_MISSING = re.compile(
    r"[-\u2013\u2014.?*:x_/]*|n[/.]?[aedv]\.?|nan|nat|null|none|nil|missing|no ?data|k\. ?a\.|\\n"
    r"|not available|<na>|#[a-z/0!?]+",
    re.IGNORECASE,
)
_SPACES = " \xa0\u2009\u202f'\u2019"


def _written_with(mark: str, thousands: str) -> re.Pattern[str]:
    # Groups of two are the Indian way: 1,23,456.
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:[{thousands}][0-9]{{2}})*(?:[{thousands}][0-9]{{3}})+"
    digits = rf"(?:{whole})(?:[{mark}][0-9]*)?|[{mark}][0-9]+"
    return re.compile(rf"[-+\u2212]?(?:{digits})(?:[eE][-+]?[0-9]+)?")


_PATTERNS: dict[DecimalMark, re.Pattern[str]] = {
    "point": _written_with(".", f",{_SPACES}"),
    "comma": _written_with(",", f".{_SPACES}"),
}
_RARE_SIGNS = str.maketrans("\u2212", "-", _SPACES)
_NEIGHBOUR_ROWS = 2000


@dataclass(frozen=True)
class Numbers:
    """None stands for a missing value. `decimal` is None where no cell depends on it."""

    values: list[float | None]
    decimal: DecimalMark | None


def is_missing(cell: Cell) -> bool:
    """Whether the cell is empty, or a mark such as n/a."""
    return isinstance(cell, str) and _MISSING.fullmatch(cell) is not None


def is_number(cell: Cell) -> bool:
    """Whether it is one under either decimal mark."""
    return not isinstance(cell, str) or any(form.fullmatch(cell) for form in _PATTERNS.values())


def read_numbers(
    column: Column,
    decimal: DecimalMark | None = None,
    *,
    trust_separator: bool = False,
) -> Numbers:
    """Read every cell or refuse.

    A caller that tells the user which mark was used may `trust_separator`: where nothing else
    settles it, "1,234" in a file that is separated by commas is then a thousand and more.
    """
    decimal = decimal or _settle(column, trust_separator)
    mark = decimal or "point"
    is_written_so = _PATTERNS[mark].fullmatch

    def read(text: str) -> float | None:
        if is_written_so(text):
            return _value(text, mark)
        if is_missing(text):
            return None
        if is_number(text):
            complaint = f"is not a number with a decimal {decimal}; use one mark throughout"
            raise column.mistake(text, complaint)
        raise column.mistake(text, "is not a number; correct it")

    values = [read(cell) if isinstance(cell, str) else cell for cell in column.cells]
    largest = max(filter(None, values), key=abs, default=0)
    if abs(largest) > LARGEST_NUMBER:
        raise column.mistake(column.cells[values.index(largest)], "is too large; correct it")
    return Numbers(values, decimal)


def _value(text: str, mark: DecimalMark) -> float:
    plain = text.replace(",", "") if mark == "point" else text.replace(".", "").replace(",", ".")
    try:
        return float(plain)
    except ValueError:  # translating is slow, so only these pay for it
        return float(plain.translate(_RARE_SIGNS))


def _settle(column: Column, trust_separator: bool) -> DecimalMark | None:
    marked = [c for c in column.cells if isinstance(c, str) and ("." in c or "," in c)]
    if mark := _first_evidence(marked):
        return mark
    doubtful = [text for text in marked if is_number(text)]
    if not doubtful:
        return None
    table = column.table
    neighbours = (cell for row in column.rows[:_NEIGHBOUR_ROWS] for cell in table.rows[row])
    if mark := _first_evidence(cell for cell in neighbours if isinstance(cell, str)):
        return mark
    # Nobody who parts cells with commas, or writes JSON, marks thousands with a point.
    if (table.separator == "," or table.form == "JSON") and not any("," in t for t in doubtful):
        return "point"
    if table.separator == "," and trust_separator:
        return "point"
    readings = [cell_text(_value(doubtful[0], mark)) for mark in _PATTERNS]
    raise column.mistake(
        doubtful[0],
        f"may be {' or '.join(readings)}, and no other value settles it; "
        "say which with --decimal point or --decimal comma",
        field="decimal",
    )


def _first_evidence(texts: Iterable[str]) -> DecimalMark | None:
    for text in texts:
        marks = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(text)]
        if len(marks) == 1:
            return marks[0]
    return None
