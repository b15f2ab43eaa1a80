"""Times written as a range, such as `01.02.2027 00:00 - 01.02.2027 01:00`. The start is used."""

import re
from dataclasses import replace

from mpc_gms.files.dates import is_date
from mpc_gms.files.series.grid import mostly, spread
from mpc_gms.files.tables import Cell, Column, cell_text

_BETWEEN = re.compile(r"\s(?:-|to|bis|à)\s|[\u2013\u2014~\u301c\uff5e]|/(?=\d{4}-\d\d-)")
_BARE_HYPHEN = re.compile(r"(.*\d:\d\d|\d\d?)-(\d\d?(?::\d\d){0,2}|\d+[./]\d+[./]\d+ .*)")
_MOST_OFFSETS = 3


def is_date_range(cell: Cell) -> bool:
    """Whether the cell gives both a start and an end."""
    start, *end = _BETWEEN.split(cell_text(cell), maxsplit=1)
    if not end:
        written = _BARE_HYPHEN.fullmatch(start[:100])
        return written is not None and is_date(written[1])
    # In `2027-02-01 - 13:00` the dash only parts the date from its time.
    return is_date(start.strip()) and (":" in start or is_date(end[0].strip()))


def range_starts(column: Column) -> Column | None:
    """The column with each range cut to its start, or None if it holds no ranges."""
    sample = [cell_text(cell) for cell in spread(column.cells)]
    if mostly(_is_parted, sample):
        starts = [_BETWEEN.split(cell_text(cell), maxsplit=1)[0].strip() for cell in column.cells]
        return replace(column, cells=starts)
    # `00:00-01:00` ends like an offset from UTC, but a file has few offsets and many hours.
    ends = {written[2] for text in sample if (written := _BARE_HYPHEN.fullmatch(text[:100]))}
    if len(ends) > _MOST_OFFSETS:
        found = ((cell, _BARE_HYPHEN.fullmatch(cell_text(cell)[:100])) for cell in column.cells)
        return replace(column, cells=[written[1] if written else cell for cell, written in found])
    return None


def _is_parted(cell: Cell) -> bool:
    start, *end = _BETWEEN.split(cell_text(cell), maxsplit=1)
    return bool(end) and (is_date_range(cell) or not is_date(start.strip()))
