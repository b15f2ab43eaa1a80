"""Tables laid out by day, turned into a row with a date and a time for each interval."""

import re
from dataclasses import replace

from mpc_gms.files.dates import is_date
from mpc_gms.files.formats.table import MOST_ROWS, refuse_past
from mpc_gms.files.series.grid import Grid, Heading, mostly, spread
from mpc_gms.files.tables import Table, cell_text

_FEWEST_COLUMNS = 24
_LABEL = re.compile(r"(?i)([^\W\d]{0,12}[ .]{0,2})(\d\d?:\d\d.*|\d\d?-\d\d?|\d{1,3})(?:h|時|시)?")
_STARTS_WITH_A_CLOCK = re.compile(r"\d\d?:\d\d")


def dated_from_subtitles(table: Table) -> Table:
    """Where a date stands alone above each day's times, write it before each of them."""
    if not mostly(
        lambda cell: _STARTS_WITH_A_CLOCK.match(cell_text(cell)),
        [row[0] for row in spread(table.rows)],
    ):
        return table
    rows, lines, day = [], [], ""
    for row, line in zip(table.rows, table.lines, strict=True):
        first = cell_text(row[0])
        if _STARTS_WITH_A_CLOCK.match(first):
            row = (f"{day} {first}".strip(), *row[1:])
        elif not any(row[1:]) and is_date(first):
            day = first
            continue
        rows.append(row)
        lines.append(line)
    return replace(table, rows=rows, lines=lines)


def hour_columns(grid: Grid) -> dict[Heading, str]:
    """The columns named like 1 to 24, HE01 to HE24 or 00:30 to 24:00, with each one's time."""
    by_prefix: dict[str, dict[Heading, str]] = {}
    for heading in grid.headings:
        if written := _LABEL.fullmatch(heading.name):
            by_prefix.setdefault(written[1].lower(), {})[heading] = written[2]
    found = max(by_prefix.values(), key=len, default={})
    return found if len(found) >= _FEWEST_COLUMNS else {}


def one_row_an_interval(grid: Grid, hours: dict[Heading, str], notes: list[str]) -> Grid:
    """The grid with a row for each of a day's columns of hours."""
    refuse_past(MOST_ROWS, len(grid.rows) * len(hours), "values", grid.table.name)
    first, *_, last = hours
    notes.append(f"each row is a day, with its values in the columns {first} to {last}")
    others = [heading for heading in grid.headings if heading not in hours]
    shared = zip(*(grid.column(heading).cells for heading in others), strict=True)
    values = zip(*(grid.column(heading).cells for heading in hours), strict=True)
    rows = [
        (*day, time, value)
        for day, cells in zip(shared, values, strict=True)
        for time, value in zip(hours.values(), cells, strict=True)
    ]
    lines = [grid.table.lines[row] for row in grid.rows for _ in hours]
    headings = [replace(heading, index=index) for index, heading in enumerate(others)]
    headings += [Heading(len(others), "hour"), Heading(len(others) + 1, "value", first.labels)]
    table = replace(grid.table, rows=rows, lines=lines)
    return Grid(table, headings, range(len(rows)), grid.title)
