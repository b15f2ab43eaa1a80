"""Writes CSV that a spreadsheet opens as it was meant."""

import csv
import io
import re
from collections.abc import Iterable

# A spreadsheet runs a cell that begins like this. An apostrophe in front keeps it text.
_FORMULA = re.compile(r"'*\s*[=+@-]")


def csv_bytes(rows: Iterable[Iterable[object]]) -> bytes:
    """The rows as a file in which no text can run as a formula."""
    buffer = io.StringIO()
    # Where the semicolon separates cells, an unquoted one would begin a new cell, or a formula.
    plain = csv.writer(buffer, lineterminator="\n")
    quoted = csv.writer(buffer, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    for row in rows:
        cells = [_written(cell) for cell in row]
        (quoted if any(";" in str(cell) for cell in cells) else plain).writerow(cells)
    text = buffer.getvalue()
    # Excel needs the byte order mark to see UTF-8; other tools are happier without it.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _written(cell: object) -> object:
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, float) and cell.is_integer():
        return int(cell)
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def unguarded(text: str) -> str:
    """A cell's text without the apostrophe that `csv_bytes` put before it."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
