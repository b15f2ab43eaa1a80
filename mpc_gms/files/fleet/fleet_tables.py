"""Units and maintenance from a CSV file or a sheet, as the rows that a plant file would hold."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from mpc_gms.files.fleet import headers
from mpc_gms.files.fleet.references import TableOptions
from mpc_gms.files.formats.table import refuse_past
from mpc_gms.files.located import Entries, Items
from mpc_gms.files.numbers import is_missing
from mpc_gms.files.record_cells import (
    joined,
    read_amounts,
    read_megawatts,
    read_switches,
    read_times,
    read_weeks,
    scaled,
    split_ranges,
)
from mpc_gms.files.records import Records, find_records, has_fields, match_names, squashed
from mpc_gms.files.tables import Cell, Column, Table, cell_text, quoted
from mpc_gms.model.base import InputError
from mpc_gms.model.days import WEEKDAYS, weeks_touched
from mpc_gms.model.plant import LONGEST_OUTAGE_WEEKS, MOST_TASKS, MOST_UNITS, Task, Unit
from mpc_gms.model.readings import METERS
from mpc_gms.model.suggestions import in_brief
from mpc_gms.model.weeks import Week

_DECIMAL, _DATE_ORDER = "the plant file's decimal:", "the plant file's date_order:"
_FUEL = {"fuel_per_h": ("fuelperh",), "fuel": ("fuel",)}
_UNIT_COSTS = ("no_load_cost", "marginal_cost", "quadratic_cost", "start_cost", "fixed_om_cost")
_OTHER_MONEY = re.compile(
    r"000|million|\bmio|\bcents?\b|\bct\b|\b[km]([$€£]|eur|usd|gbp)|btu|gj|[kg]wh?\b",
    re.IGNORECASE,
)
_NO_COLUMNS = {"resources", "days", "due_after", "last_finished_day"}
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
        self.notes = list(self.records.notes)

    def fill(self, values: Values) -> None:
        """Make a row of each record. An empty cell leaves the default."""
        for position, index in enumerate(self.records.rows):
            row = Entries(self.rows.source, self.records.table.lines[index], self.rows.line_word)
            given = ((key, cells[position]) for key, cells in values.items())
            row.update((key, value) for key, value in given if value not in (None, ""))
            self.rows.append(row)
            self.rows.lines.append(row.line)

    def amounts(self, column: Column) -> list[float | None]:
        return read_amounts(column, self.options.decimal, _DECIMAL)

    def megawatts(self, key: str) -> list[float | None]:
        return read_megawatts(self.records.column(key), self.options.decimal, _DECIMAL)

    def money(self, key: str) -> list[float | None]:
        column = self.records.column(key)
        if _OTHER_MONEY.search(column.name.replace("_", " ")):
            raise InputError(
                f"{column.table.place(self.records.header)}: {quoted(column.name)} is in another "
                "measure; give plain currency, for each MWh where it is for energy"
            )
        return self.amounts(column)

    def lists(self, key: str, between: str) -> list[float | list[float | None] | None]:
        """One number or several in each cell. All of them settle the decimal mark together."""
        column = self.records.column(key)
        parts = [_parts(cell, between) for cell in column.cells]
        rows = [row for row, items in zip(column.rows, parts, strict=True) for _ in items]
        cells = [item for items in parts for item in items]
        numbers = iter(self.amounts(replace(column, rows=rows, cells=cells)))
        lists = [[next(numbers) for _ in items] for items in parts]
        return [items if len(items) > 1 else items[0] for items in lists]


def notes_on(read: Sequence[FleetTable]) -> list[tuple[str, str]]:
    """Each table's name with each note. A table that gives both units and tasks counts as one."""
    notes = []
    for table in read:
        name = table.records.table.name
        others = [other.records.unread for other in read if other.records.table.name == name]
        unread = [quoted(c) for c in table.records.unread if all(c in other for other in others)]
        ignored = [f"ignored the columns {in_brief(unread)}"] if unread else []
        notes += [(name, note) for note in (*table.notes, *ignored)]
    return list(dict.fromkeys(notes))


def _parts(cell: Cell, between: str) -> Sequence[Cell]:
    if not isinstance(cell, str) or is_missing(cell):
        return [cell]
    if cell.startswith("[") or (cell.count(",") > 1 and not re.search(r"[+;]|,[0-9]{3}", cell)):
        between += r"|\s*,\s*"
    return re.split(between, cell.lstrip("'=").strip("[] "), maxsplit=2 * LONGEST_OUTAGE_WEEKS)


def read_units(tables: Sequence[Table], options: TableOptions) -> FleetTable:
    tables, spellings = _named_first(tables, "unit|gen|fleet"), dict(headers.UNITS)
    if has_fields(tables, _FUEL, tuple(_FUEL)):
        spellings |= _FUEL
    records = find_records(tables, spellings, ("id", "max_mw"))
    refuse_past(MOST_UNITS, len(records.rows), "units", records.table.name)
    if not records.rows:
        raise InputError(f"{records.table.name} has a header and no units; add a row for each")
    # Many tables name a fuel only as a remark.
    records.refuse_misspelt(Unit.model_fields.keys() - {"fuel", "fuel_per_h", "seasonal_mw"})
    _refuse_bare_coefficients(records)
    table = FleetTable(records, options)
    values: Values = {"id": records.texts("id")}
    for key in records.at:
        if key in ("max_mw", "min_mw"):
            values[key] = table.megawatts(key)
        elif key in _UNIT_COSTS:
            values[key] = table.money(key)
        elif key in ("must_run", "quick_start", "initially_on"):
            values[key] = read_switches(records.column(key))
        elif key == "forced_outage_rate":
            values[key] = _shares(table, records.column(key))
        elif key == "fuel":
            values[key] = [name or None for name in records.texts(key)]
        elif key in ("co2_t_per_h", "fuel_per_h"):
            values[key] = table.lists(key, r"\s*;\s*|,\s+|\s+")
        elif key == "co2_t_per_mwh":
            rates = table.amounts(records.column(key))
            values.setdefault("co2_t_per_h", [(0, rate, 0) if rate else None for rate in rates])
    for key in ("ramp_up_mw_per_h", "ramp_down_mw_per_h"):
        if (given := key if key in records else "ramp_mw_per_h") in records:
            each_minute = "min" in records.column(given).name.lower()
            values[key] = scaled(table.megawatts(given), 60 if each_minute else 1)
    table.fill(values)
    return table


def _named_first(tables: Sequence[Table], pattern: str) -> list[Table]:
    return sorted(tables, key=lambda table: not re.search(pattern, (table.sheet or "").lower()))


def _refuse_bare_coefficients(records: Records) -> None:
    if {"a", "b", "c"} <= {squashed(name) for name in records.unread}:
        raise InputError(
            f"{records.table.place(records.header)}: sources differ on whether a or c is the "
            "constant; name them no_load_cost, marginal_cost and quadratic_cost"
        )


def _shares(table: FleetTable, column: Column) -> list[float | None]:
    bare = [cell.strip("% \xa0") if isinstance(cell, str) else cell for cell in column.cells]
    values = table.amounts(replace(column, cells=bare))
    in_percent = bool(re.search(r"%|pct|percent", column.name, re.IGNORECASE))
    # A sheet shows 5 % and holds 0.05.
    if in_percent and column.table.sheet and all((value or 0) < 1 for value in values):
        table.notes.append(f"read {quoted(column.name)} as shares (0.05 is 5 %): all are below 1")
        in_percent = False
    return [
        percent if in_percent or "%" in cell_text(cell) else value
        for cell, value, percent in zip(column.cells, values, scaled(values, 0.01), strict=True)
    ]


def read_maintenance(
    tables: Sequence[Table],
    options: TableOptions,
    units: Collection[str],
    resources: Collection[str],
) -> FleetTable:
    """A column that is headed by one of the plant's `resources` gives each task's use of it."""
    uses = {f"resources.{name}": [re.escape(squashed(name))] for name in resources}
    tables = _named_first(tables, "maint|task|outage")
    records = find_records(tables, {**uses, **headers.MAINTENANCE}, ("unit", "weeks"), units)
    refuse_past(MOST_TASKS, len(records.rows), "tasks", records.table.name)
    records.refuse_misspelt([*Task.model_fields.keys() - _NO_COLUMNS, *resources])
    table = FleetTable(_with_work(records), options)
    records = table.records
    known = match_names(records.texts("unit"), units)
    lengths = _lengths(table)
    weeks = [
        count or (days and weeks_touched(_weekday(day), int(days)))
        for count, days, day in zip(
            lengths["weeks"], lengths["days"], records.texts("starts_on"), strict=True
        )
    ]
    values: Values = {
        "unit": [known.get(text, text) for text in records.texts("unit")],
        "id": records.texts("id"),
        **lengths,
        "starts_on": records.texts("starts_on"),
        "window": _windows(table, weeks),
        "due_after": _due_after(table),
        "gap_weeks": _gaps(table),
    }
    needs = {key: _needs(table, key) for key in ("crew", *uses) if key in records}
    if "crew" in needs:
        values["crew"] = needs.pop("crew")
    if needs:
        names = [key.removeprefix("resources.") for key in needs]
        values["resources"] = [
            {name: need for name, need in zip(names, row, strict=True) if need}
            for row in zip(*needs.values(), strict=True)
        ]
    if "cost_per_week" in records:
        values["cost_per_week"] = table.money("cost_per_week")
    if "derate_mw" in records:
        values["derate_mw"] = [mw or None for mw in table.megawatts("derate_mw")]
    if "every_years" in records:
        values["every_years"] = table.amounts(records.column("every_years"))
    if "last_finished" in records:
        finished = records.column("last_finished")
        values["last_finished"] = read_times(finished, options.date_order, _DATE_ORDER)
    table.fill(values)
    return table


def _with_work(records: Records) -> Records:
    """Where one table lists units and their tasks, a unit may have none."""
    columns = [records.texts(key) for key in records.at if key != "unit"]
    rows = [
        row
        for row, *cells in zip(records.rows, *columns, strict=True)
        if not all(is_missing(cell) or cell == "0" for cell in cells)
    ]
    idle = len(records.rows) - len(rows)
    notes = [f"{idle} of its rows name a unit and no work"] if idle else []
    return replace(records, rows=rows, notes=[*records.notes, *notes])


def _lengths(table: FleetTable) -> dict[str, list[float | None]]:
    """Each task's weeks or days. Hours are rounded up to days."""
    lengths: dict[str, list[float | None]] = {
        key: [None] * len(table.records.rows) for key in ("weeks", "days")
    }
    for column in (table.records.column(key) for key in ("weeks", "days") if key in table.records):
        values = table.amounts(column)
        if measure := re.search(r"day|hour|\bh\b|\bd\b", column.name.lower()):
            each_day = 1 if measure[0].startswith("d") else 24
            lengths["days"] = [value and math.ceil(value / each_day) for value in values]
            if lengths["days"] != values:
                table.notes.append(f"rounded {quoted(column.name)} up to whole days")
        else:
            lengths["weeks"] = values
    return lengths


def _weekday(text: str) -> int:
    return next((n for n, name in enumerate(WEEKDAYS) if text.lower()[:3] == name[:3]), 0)


def _due_after(table: FleetTable) -> list[dict[str, float | None] | None]:
    keys = [meter for meter in METERS if f"due_after.{meter}" in table.records]
    columns = [table.amounts(table.records.column(f"due_after.{meter}")) for meter in keys]
    return [
        {meter: column[n] for meter, column in zip(keys, columns, strict=True) if column[n]} or None
        for n in range(len(table.records.rows))
    ]


def _needs(table: FleetTable, key: str) -> list[float | list[float | None] | None]:
    return table.lists(key, r"\s*[+;|/]\s*|,\s+|\s+(?![0-9]{3}\b)")


def _ends(records: Records, both: str, first: str, last: str) -> tuple[Column, Column] | None:
    """A range given in one column or in two."""
    if both in records:
        return split_ranges(records.column(both))
    if first not in records and last not in records:
        return None
    if first not in records or last not in records:
        given, absent = (first, last) if first in records else (last, first)
        name = quoted(records.column(given).name)
        place = records.table.place(records.header)
        raise InputError(f"{place}: {name} is one end of a range; add a column {absent}")
    return records.column(first), records.column(last)


def _pairs(records: Records, values: Sequence[Any], what: str) -> list[tuple[Any, Any] | None]:
    count = len(records.rows)
    pairs = list(zip(values[:count], values[count:], strict=True))
    for position, pair in enumerate(pairs):
        if pair.count(None) == 1:
            raise InputError(
                f"{records.place(position)}: the {what} has one end; give both or none"
            )
    return [None if None in pair else pair for pair in pairs]


def _windows(table: FleetTable, weeks: list[float | None]) -> list[tuple[Any, Any] | None]:
    records = table.records
    by_start = "latest_start" in records and "latest" not in records and "window" not in records
    ends = _ends(records, "window", "earliest", "latest_start" if by_start else "latest")
    if not ends:
        return [None] * len(records.rows)
    read = read_weeks if by_start else read_times
    times = read(joined(*ends), table.options.date_order, _DATE_ORDER)
    windows = _pairs(records, times, "window")
    if not by_start:
        return windows
    return [w and _to_the_end(w, int(count or 1)) for w, count in zip(windows, weeks, strict=True)]


def _to_the_end(starts: tuple[int | Week, int | Week], weeks: int) -> tuple[int | Week, int | Week]:
    """A window holds the whole outage, not only its start."""
    first, end = starts[0], starts[1] + (weeks - 1)
    if isinstance(first, int) and isinstance(end, int) and end > 52:
        # Past the year's end it wraps, as far as the week before it opens again.
        return first, min(end - 52, first - 1) or 52
    return first, end


def _gaps(table: FleetTable) -> list[tuple[Any, Any] | None]:
    ends = _ends(table.records, "gap_weeks", "least_gap", "most_gap")
    if not ends:
        return [None] * len(table.records.rows)
    return _pairs(table.records, table.amounts(joined(*ends)), "gap")
