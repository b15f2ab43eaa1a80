"""The tables of a PyPSA network, as `export_to_csv_folder` and `export_to_excel` write them.

A table for each kind of component lacks the columns that hold only defaults. A table
`KIND-ATTRIBUTE` has a column for each component whose attribute varies with the snapshot.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from mpc_gms.files.dates import as_datetime, is_date, read_stamps
from mpc_gms.files.importers.columns import number_rows, spellings_of
from mpc_gms.files.numbers import DecimalMark, read_numbers
from mpc_gms.files.record_cells import read_switches
from mpc_gms.files.records import find_records
from mpc_gms.files.tables import Table, cell_text, read_bytes, read_table
from mpc_gms.model.base import InputError
from mpc_gms.model.weeks import HOURS_PER_WEEK

Floats = NDArray[np.float64]
HOURS_PER_YEAR = 8760
_YEAR_OF_WEEKS = 52 * HOURS_PER_WEEK
_TEXTS = ("bus", "bus0", "bus1", "carrier")
_SWITCHES = ("active", "committable", "p_nom_extendable", "maintainable")


@dataclass
class Component:
    """One generator, store, load or bus, with its attributes."""

    name: str
    line: int
    texts: dict[str, str]
    # Switches are 0 or 1. One that is not given has PyPSA's default.
    numbers: dict[str, float]
    series: dict[str, Floats] = field(default_factory=dict)


@dataclass(frozen=True)
class Snapshots:
    """Of the first investment period: their rows, the hours that each stands for, and its time."""

    rows: Sequence[int]
    hours: Floats
    times: Sequence[datetime] = ()
    period: float | None = None

    def mean(self, values: Floats) -> float:
        return float(np.average(values, weights=self.hours))

    def of_each_hour(self) -> NDArray[np.intp] | None:
        """The snapshot of each hour of weeks 1 to 52, if the snapshots run through a whole year."""
        if not self.times or self.hours.sum() < _YEAR_OF_WEEKS:
            return None
        first = self.times[0]
        begins = np.array([(time - first) / timedelta(hours=1) for time in self.times])
        # Typical days have weights that reach further than the next snapshot.
        if not np.allclose(np.diff(begins), self.hours[:-1], atol=1) or self.hours.max() > 24:
            return None
        monday = first.fromisocalendar((first + timedelta(days=182)).year, 1, 1)
        lead = round((first - monday.replace(tzinfo=first.tzinfo)) / timedelta(hours=1))
        wanted = (np.arange(_YEAR_OF_WEEKS) - lead) % _YEAR_OF_WEEKS
        return np.searchsorted(np.maximum.accumulate(begins), wanted, side="right") - 1


class NetworkTables:
    """It keeps account of the tables and columns that nothing has asked for."""

    def __init__(self, tables: Sequence[Table], folder: Path, decimal: DecimalMark | None) -> None:
        self._decimal = decimal
        self.notes: list[str] = []
        self.unread_columns: list[str] = []
        self._tables: dict[str, Table | Path] = {
            Path(table.sheet).name.removesuffix(".csv"): table for table in tables if table.sheet
        }
        if "generators" not in self._tables:
            self._tables = {path.stem: path for path in sorted(folder.glob("*.csv"))}
            self._tables.pop(Path(tables[0].source).stem, None)
            self._tables["generators"] = tables[0]
        self.snapshots = self._snapshots()

    @property
    def unread_tables(self) -> list[str]:
        kinds = ("generators", "loads", "storage_units", "stores", "links", "lines", "global_")
        return [name for name in self._tables if name.startswith((*kinds, "transformers", "proc"))]

    def table(self, name: str) -> Table | None:
        found = self._tables.pop(name, None)
        return read_table(read_bytes(found), str(found)) if isinstance(found, Path) else found

    def components(
        self, kind: str, numbers: Sequence[str] = (), varying: Sequence[str] = ()
    ) -> list[Component]:
        """With these attributes, of which those `varying` may have a series."""
        if not (table := self.table(kind)):
            return []
        singular = kind.replace("_", "").removesuffix("es" if kind == "buses" else "s")
        spellings = {"name": ("name", singular), **spellings_of((*_TEXTS, *_SWITCHES, *numbers))}
        records = find_records([table], spellings, ("name",))
        self.notes += records.notes
        self.unread_columns += [f"{kind}.{name}" for name in records.unread if numbers]
        texts = {key: records.texts(key) for key in _TEXTS}
        switches = {key: read_switches(records.column(key)) for key in _SWITCHES if key in records}
        rows = zip(records.texts("name"), number_rows(records, numbers, self._decimal), strict=True)
        found = [
            Component(
                name,
                table.lines[records.rows[n]],
                {key: column[n] for key, column in texts.items()},
                row | {key: float(on) for key, c in switches.items() if (on := c[n]) is not None},
            )
            for n, (name, row) in enumerate(rows)
        ]
        for attribute in varying:
            self._add_series(f"{kind}-{attribute}", attribute, {one.name: one for one in found})
        return found

    def values(self, component: Component, attribute: str, default: float) -> Floats:
        """For each snapshot."""
        fixed = np.full(len(self.snapshots.hours), component.numbers.get(attribute, default))
        varying = component.series.get(attribute)
        return fixed if varying is None else np.where(np.isnan(varying), fixed, varying)

    def mean(self, component: Component, attribute: str, default: float = 0) -> float:
        return self.snapshots.mean(self.values(component, attribute, default))

    def cost_points(self) -> dict[str, list[tuple[float, float]]]:
        """Each generator's piecewise marginal cost: shares of its size, and the cost up to each."""
        table = self.table("generators-marginal_cost-pw")
        if not table or len(table.rows) < 4:
            return {}
        columns: dict[tuple[str, str], list[float | None]] = {}
        for index, key in list(enumerate(zip(*table.rows[:2], strict=False)))[1:]:
            column = table.column(index, cell_text(key[0]), range(3, len(table.rows)))
            columns[cell_text(key[0]), cell_text(key[1])] = read_numbers(
                column, self._decimal
            ).values
        return {
            name: [
                (share, cost)
                for share, cost in zip(
                    shares, columns.get((name, "marginal_cost"), ()), strict=False
                )
                if share is not None and cost is not None
            ]
            for (name, attribute), shares in columns.items()
            if attribute == "p_pu"
        }

    def _add_series(self, name: str, attribute: str, components: dict[str, Component]) -> None:
        if not (table := self.table(name)):
            return
        if self.snapshots.rows[-1] >= len(table.rows):
            raise InputError(f"{table.name} has fewer rows than there are snapshots; export again")
        for index, heading in enumerate(map(cell_text, table.rows[0])):
            if index and heading in components:
                column = table.column(index, heading, self.snapshots.rows)
                values = read_numbers(column, self._decimal).values
                components[heading].series[attribute] = np.array(values, dtype=np.float64)

    def _snapshots(self) -> Snapshots:
        """Without their table, each row of the loads' series is an hour."""
        if not (table := self.table("snapshots")):
            series = self.table("loads-p_set")
            self._tables |= {"loads-p_set": series} if series else {}
            count = max(len(series.rows) - 1, 1) if series else 1
            return Snapshots(range(1, count + 1), np.ones(count))
        at = {cell_text(name).lower(): index for index, name in enumerate(table.rows[0])}
        rows: Sequence[int] = range(1, len(table.rows))
        if not rows:
            raise InputError(f"{table.name} has no snapshots; export the network again")

        def numbers(*names: str) -> list[float] | None:
            name = next((name for name in names if name in at), None)
            if name is None:
                return None
            column = table.column(at[name], name, rows)
            return [value or 0 for value in read_numbers(column, self._decimal).values]

        periods = numbers("period")
        if periods:
            rows = [row for row, period in zip(rows, periods, strict=True) if period == periods[0]]
        hours = np.array(numbers("generators", "objective", "weightings") or [1.0] * len(rows))
        if hours.min() < 0 or not 0 < hours.sum() < math.inf:
            raise InputError(f"{table.name}: the weightings must be hours, 0 or more; correct them")
        snapshots = Snapshots(rows, hours, (), periods[0] if periods else None)
        column = table.column(at.get("timestep", at.get("snapshot", 0)), "snapshot", rows)
        if not is_date(column.cells[0]):
            return snapshots
        seconds = read_stamps(column, regular=True).seconds
        return replace(snapshots, times=list(map(as_datetime, seconds)))
