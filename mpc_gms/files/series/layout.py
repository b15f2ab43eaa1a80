"""Finding the header and the data among titles, comments and footers."""

import re
from array import array
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

from mpc_gms.files.dates import has_time_of_day, is_date
from mpc_gms.files.numbers import is_missing, is_number
from mpc_gms.files.series.grid import Grid, Heading, mostly, spread
from mpc_gms.files.series.ranges import is_date_range
from mpc_gms.files.series.stated_measure import is_unit_label
from mpc_gms.files.tables import Cell, Row, Table, cell_text, quoted
from mpc_gms.model.base import InputError
from mpc_gms.model.suggestions import in_brief

_MOST_TITLE_ROWS = 500
_SUMMARY = re.compile(
    r"(?i)#|.*\b(total|subtotal|sum|summe|gesamt|average|avg|mean|max|min|maximum|minimum|peak)\b"
)
Test = Callable[[Cell], bool]


def find_grid(table: Table, notes: list[str]) -> Grid:
    """Rows of data are known by their anchor: the first column of dates, or else of numbers."""
    anchor, fits, filled = _find_anchor(table)
    first = _first_data_row(table, anchor, fits)
    header = _header_row(table, first, anchor, fits, filled)
    start = next(
        index
        for index in range(0 if header is None else header + 1, first + 1)
        if _is_data(table.rows[index], anchor, fits)
    )
    rows, skipped = _data_rows(table, header, start, anchor, fits, len(filled))
    width = max(map(len, map(table.rows.__getitem__, rows)))
    if header is None:
        notes.append("no header: the columns are called 'column 1', 'column 2' and so on")
        headings = [Heading(index, f"column {index + 1}") for index in range(width)]
    else:
        notes.append(f"header at {table.line_word} {table.lines[header]}; {len(rows):,} rows")
        headings = _headings(table, header, start)
        _refuse_extra_cells(table, rows, len(headings), width)
    if skipped:
        lines = in_brief(table.lines[index] for index in skipped)
        notes.append(f"skipped, as they hold no time or no values: {table.line_word} {lines}")
    above = table.rows[: start if header is None else header]
    title = "\n".join(" ".join(map(cell_text, row)) for row in above)
    return Grid(_fill_down(table, rows, anchor), headings, rows, title)


def _cell(row: Row, index: int) -> Cell:
    return row[index] if index < len(row) else ""


def _is_dated(cell: Cell) -> bool:
    return is_date(cell) or is_date_range(cell)


def _is_numbered(cell: Cell) -> bool:
    return is_number(cell) or bool(re.fullmatch(r"(?i)([a-z]{1,4} ?|\d{4}[-/])\d\d?", str(cell)))


def _is_data(row: Row, anchor: int, fits: Test) -> bool:
    return fits(_cell(row, anchor)) and len(row) - row.count("") > (len(row) == 1)


def _find_anchor(table: Table) -> tuple[int, Test, list[int]]:
    """The anchor, the test that its cells pass, and the columns that rows of data fill."""
    sample = [row for row in spread(table.rows) if any(map(is_number, row))]
    columns = [[_cell(row, n) for row in sample] for n in range(max(map(len, sample), default=0))]
    filled = [n for n, cells in enumerate(columns) if mostly(lambda cell: cell != "", cells)]
    for fits in (_is_dated, _is_numbered):
        for index, cells in enumerate(columns):
            written = [cell for cell in cells if cell != ""]
            # A date that is merged over its day's rows is written once in 24 or 48 of them.
            enough = index in filled or (fits is _is_dated and index == 0 and len(written) > 1)
            if enough and 2 * sum(map(fits, written)) >= len(written):
                return index, fits, filled
    raise InputError(
        f"{table.name} has no rows with a time and a number; "
        "give a column of dates or weeks and a column of values"
    )


def _first_data_row(table: Table, anchor: int, fits: Test) -> int:
    """A title may hold a date too, but it is followed by a header and not by more numbers."""
    rows = table.rows
    found = [n for n, row in enumerate(rows[:_MOST_TITLE_ROWS]) if _is_data(row, anchor, fits)]
    if not found:
        raise InputError(
            f"{table.name} has no data in its first {_MOST_TITLE_ROWS} rows; delete the title rows"
        )
    for index in found:
        following = rows[index : index + 3]
        if all(_is_data(row, anchor, fits) or _continues(row, anchor) for row in following):
            return index
    return found[0]


def _continues(row: Row, anchor: int) -> bool:
    """Whether it leaves its date to the row above."""
    written = [cell for cell in row[anchor:] if cell != ""]
    return _cell(row, anchor) == "" and len(written) > 1 and cell_text(written[0])[0].isdigit()


def _header_row(table: Table, first: int, anchor: int, fits: Test, filled: list[int]) -> int | None:
    """The row that names most columns; of equals the last, unless it only gives units."""

    def rank(index: int) -> tuple[bool, int, int, int]:
        cells = [cell for n in filled if (cell := _cell(table.rows[index], n)) != ""]
        names = [cell for cell in cells if not is_number(cell) and not is_missing(cell)]
        units = sum(map(is_unit_label, cells))
        return 2 * len(cells) >= len(filled), len(cells) - units, len(names), index

    candidates = [
        index
        for index, row in enumerate(table.rows[:first])
        if not fits(_cell(row, anchor)) and any(cell != "" for cell in row[1:])
    ]
    return max(candidates, key=rank, default=None)


def _headings(table: Table, header: int, start: int) -> list[Heading]:
    block = table.rows[max(header - 5, 0) : min(start, header + 5)]
    # A title's few cells stand above the first columns by chance, and do not label them.
    block = [row for row in block if any(cell != "" for cell in row[1:])]
    headings = []
    for index in range(max(map(len, block))):
        name = " ".join(cell_text(_cell(table.rows[header], index)).split())
        labels = [" ".join(cell_text(_cell(row, index)).split()) for row in block]
        labels = [label for label in labels if label and label != name]
        name = name or (labels[-1] if labels else f"column {index + 1}")
        headings.append(Heading(index, name, tuple(labels)))
    headings = _told_apart(headings, lambda h: " ".join((*h.labels, h.name)))
    return _told_apart(headings, lambda h: f"{h.name} (column {h.index + 1})")


def _told_apart(headings: list[Heading], longer: Callable[[Heading], str]) -> list[Heading]:
    counts = Counter(heading.name for heading in headings)
    return [replace(h, name=longer(h)) if counts[h.name] > 1 else h for h in headings]


def _data_rows(
    table: Table, header: int | None, start: int, anchor: int, fits: Test, usual_cells: int
) -> tuple[Sequence[int], list[int]]:
    """The rows to read, and those skipped. Text among the data is skipped; numbers never are."""
    last = next(
        index
        for index in reversed(range(start, len(table.rows)))
        if _is_data(table.rows[index], anchor, fits) or _continues(table.rows[index], anchor)
    )
    names = () if header is None else table.rows[header]
    heading_rows = set(table.rows[:start])
    titles = {name for name in names if isinstance(name, str) and name and not is_number(name)}
    rows, skipped = array("i"), []
    for index in range(start, last + 1):
        row = table.rows[index]
        cell = row[anchor] if anchor < len(row) else ""
        if row[-1] in titles and sum(c not in titles and c != "" for c in row) == 1 < len(row) - 1:
            skipped.append(index)  # a header again, beside a time
        elif usual_cells > 2 and row.count("") == len(row) - 1 and _is_banner(table, index, anchor):
            skipped.append(index)
        # The first test is a shortcut: whatever it lets through is checked when it is read.
        elif (
            not isinstance(cell, str) or cell[:1].isdigit() or fits(cell) or _continues(row, anchor)
        ):
            rows.append(index)
        elif row in heading_rows or _SUMMARY.match(cell_text(row[0]) or cell):
            skipped.append(index)
        elif cell and cell == _cell(names, anchor):
            raise InputError(
                f"{table.place(index)}: a table with other columns begins here; "
                "put each table in a file of its own"
            )
        elif any(map(is_number, row)):
            raise InputError(
                f"{table.place(index)}: {quoted(cell)} stands where a date or time should; "
                "correct it, or delete the row"
            )
        else:
            skipped.append(index)
    return rows, [*skipped, *range(last + 1, len(table.rows))]


def _is_banner(table: Table, index: int, anchor: int) -> bool:
    """A lone date announces its day, unless the rows below need it for their own."""
    cell, below = _cell(table.rows[index], anchor), table.rows[index + 1 : index + 2]
    is_needed = any(_continues(row, anchor) for row in below)
    return is_date(cell) and not has_time_of_day(cell) and not is_needed


def _refuse_extra_cells(table: Table, rows: Sequence[int], named: int, width: int) -> None:
    for index in rows if width > named else ():
        if any(map(is_number, table.rows[index][named:])):
            raise InputError(
                f"{table.place(index)} has more cells than the header; "
                "put quotes round numbers that hold a comma, or name every column"
            )


def _fill_down(table: Table, rows: Sequence[int], anchor: int) -> Table:
    """Give each row the date of the row above, where merged cells left it out."""
    blank = [at for at, cell in enumerate(table.column(anchor, "", rows).cells) if cell == ""]
    if not blank:
        return table
    filled = list(table.rows)
    for at in blank:
        row, above = filled[rows[at]], filled[rows[at - 1]][anchor]
        if ":" in cell_text(above):
            raise InputError(f"{table.place(rows[at])} has no time; give it one, or delete the row")
        filled[rows[at]] = (*row[:anchor], above, *row[anchor + 1 :])
    return replace(table, rows=filled)
