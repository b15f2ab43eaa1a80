"""A table of units, tasks or readings, as the rows that a plant file would hold."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from mpc_gms.files.fleet.references import TableOptions
from mpc_gms.files.located import Entries, Items
from mpc_gms.files.numbers import is_missing
from mpc_gms.files.record_cells import COUNT, Factors, read_amounts, shown_as_percent
from mpc_gms.files.records import Records
from mpc_gms.files.tables import Cell, Table, quoted
from mpc_gms.files.unit_names import qualified
from mpc_gms.model.plant import LONGEST_OUTAGE_WEEKS

Values = dict[str, Sequence[Any]]


@dataclass
class FleetTable:
    """The rows for the model, and what the user should know of how they were read."""

    records: Records
    options: TableOptions
    rows: Items = field(init=False)
    notes: list[str] = field(init=False)

    def __post_init__(self) -> None:
        table = self.records.table
        self.rows = Items(table.name, table.lines[self.records.header], table.line_word)
        self.notes = []

    def fill(self, values: Values) -> None:
        """Make a row of each record. An empty cell leaves the default."""
        for position, index in enumerate(self.records.rows):
            row = Entries(self.rows.source, self.records.table.lines[index], self.rows.line_word)
            given = ((key, cells[position]) for key, cells in values.items())
            row.update((key, value) for key, value in given if value not in (None, ""))
            self.rows.append(row)
            self.rows.lines.append(row.line)

    def amounts(self, key: str, factors: Factors = COUNT) -> list[float | None]:
        column = self.records.column(key)
        if shares := shown_as_percent(column):
            self.notes.append(
                f"read {quoted(column.name)} as shares (0.05 is 5 %): none is above 1"
            )
        return read_amounts(column, self.options.decimal, factors, shares)

    def lists(
        self, key: str, between: str, factors: Factors
    ) -> list[float | list[float | None] | None]:
        """One number or several in each cell. All of them settle the decimal mark together."""
        column = self.records.column(key)
        parts = [_parts(cell, between) for cell in column.cells]
        rows = [row for row, items in zip(column.rows, parts, strict=True) for _ in items]
        cells = [item for items in parts for item in items]
        numbers = iter(
            read_amounts(replace(column, rows=rows, cells=cells), self.options.decimal, factors)
        )
        lists = [[next(numbers) for _ in items] for items in parts]
        return [items if len(items) > 1 else items[0] for items in lists]


def notes_on(read: Sequence[FleetTable]) -> list[tuple[str, str]]:
    """Each table's name with each note. A table that gives both units and tasks counts as one."""
    notes = []
    for table in read:
        name = table.records.table.name
        same = [other.records for other in read if other.records.table.name == name]
        taken = {records.heading(key) for records in same for key in records.at}
        notes += [(name, note) for note in (*table.records.column_notes(taken), *table.notes)]
    return list(dict.fromkeys(notes))


def _parts(cell: Cell, between: str) -> Sequence[Cell]:
    if not isinstance(cell, str) or is_missing(cell):
        return [cell]
    if cell.startswith("[") or (cell.count(",") > 1 and not re.search(r"[+;]|,[0-9]{3}", cell)):
        between += r"|\s*,\s*"
    return re.split(between, cell.lstrip("'=").strip("[] "), maxsplit=2 * LONGEST_OUTAGE_WEEKS)


def named_first(tables: Sequence[Table], pattern: str) -> list[Table]:
    """The tables, led by those whose sheet's name matches the pattern."""
    return sorted(tables, key=lambda table: not re.search(pattern, (table.sheet or "").lower()))


def told_apart(names: Sequence[str], owners: Sequence[str]) -> list[str]:
    """A name that several owners use takes its owner's before it."""
    users = Counter(name for name, _ in set(zip(names, owners, strict=True)))
    pairs = zip(names, owners, strict=True)
    return [qualified(owner, name) if name and users[name] > 1 else name for name, owner in pairs]
