"""A table of cells that knows where each came from, and the limits on its size."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from mpc_gms.files.formats.packed_rows import PackedRows
from mpc_gms.model.base import InputError

MOST_BYTES = 200_000_000
MOST_ROWS = 2_000_000
MOST_COLUMNS = 2_000
MOST_CELLS = 30_000_000

# Trimmed text, "" if empty. Only workbooks and JSON give numbers; their dates come as ISO text.
Cell = str | float
Row = tuple[Cell, ...]


def cell_text(cell: Cell) -> str:
    """A cell as its author typed it: the id 101 is not 101.0."""
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def quoted(cell: Cell) -> str:
    """A cell, short and harmless enough for a message."""
    text = cell_text(cell)
    return repr(text if len(text) <= 80 else f"{text[:77]}...")


@dataclass(frozen=True)
class Table:
    """Every row that is not blank, titles and footers included. Rows may differ in length."""

    source: str
    rows: Sequence[Row]
    lines: Sequence[int]
    form: str
    sheet: str | None = None
    separator: str | None = None
    line_word: str = "line"
    notes: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return f"{self.source}, sheet {quoted(self.sheet)}" if self.sheet else self.source

    def place(self, row: int) -> str:
        return f"{self.name}, {self.line_word} {self.lines[row]}"

    def column(self, index: int, name: str, rows: Sequence[int]) -> Column:
        if isinstance(self.rows, PackedRows):
            return Column(self, name, rows, self.rows.column(index, rows))
        picked = map(self.rows.__getitem__, rows)
        return Column(self, name, rows, [row[index] if index < len(row) else "" for row in picked])


@dataclass(frozen=True)
class Column:
    """The cells under one header, for some of a table's rows."""

    table: Table
    name: str
    rows: Sequence[int]
    cells: Sequence[Cell]

    def place(self, position: int) -> str:
        return f"{self.table.place(self.rows[position])}, column {quoted(self.name)}"

    def mistake(self, cell: Cell, complaint: str, field: str | None = None) -> InputError:
        """An error at the first place that holds `cell`."""
        place = self.place(self.cells.index(cell))
        return InputError(f"{place}: {quoted(cell)} {complaint}", field=field)


def refuse_past(limit: int, count: int, what: str, source: str) -> None:
    """Raise an InputError if `count` is above the limit."""
    if count > limit:
        raise InputError(
            f"{source} has more than the limit of {limit:,} {what}; "
            "split it, or leave out what is not needed"
        )
