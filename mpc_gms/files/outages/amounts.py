"""How many MW each row of an outage list loses, whether it gives what is lost or what is left."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import get_args

from mpc_gms.files.headers import read_header
from mpc_gms.files.measures import Measure
from mpc_gms.files.numbers import DecimalMark, is_missing, is_number
from mpc_gms.files.record_cells import Factors, measure_of, read_amounts, shown_as_percent
from mpc_gms.files.records import Records
from mpc_gms.files.tables import Cell, Column, cell_text, quoted
from mpc_gms.model.base import InputError

WRONG_UNIT_RATIO = 10
LOSS_FIELDS = ("actual_mw", "lost_mw")
_SAYS_POWER = re.compile(r"(?i)capacity|power|puissance|leistung|poten[cz]")
_NO_FIGURE = re.compile(r"(?i)unknown|tbd|tbc|\?+")


class Amounts:
    """`sizes` are those of each row's unit, and `hours` each row's length, where it is known."""

    def __init__(
        self,
        records: Records,
        sizes: Sequence[float],
        hours: Sequence[float] | None,
        decimal: DecimalMark | None,
    ) -> None:
        self._records, self._sizes, self._hours, self._decimal = records, sizes, hours, decimal
        self.notes: list[str] = []

    def lost_mw(self, by_interval: bool) -> list[float]:
        """An outage that gives no MW is a full one. An interval that gives none has no outage."""
        records, sizes = self._records, self._sizes
        keys = [key for key in (*LOSS_FIELDS, "available_mw") if key in records]
        if not keys:
            self._refuse_unread_figures(by_interval)
            self.notes.append("each row is a full outage, as no column gives MW")
            return list(sizes)
        lost: list[float | None] = [None] * len(sizes)
        for key in (key for key in keys if None in lost):
            given = self._from_what_is_left() if key == "available_mw" else self._megawatts(key)
            lost = [new if old is None else old for old, new in zip(lost, given, strict=True)]
        if by_interval:
            # Where figures say what is left, an empty cell is not known either.
            cells = zip(records.column(keys[-1]).cells, lost, strict=True)
            is_left = keys[-1] == "available_mw"
            if unknown := sum(mw is None and (is_left or cell != "") for cell, mw in cells):
                self.notes.append(f"took intervals without a figure as no outage: {unknown:,}")
            return [mw or 0 for mw in lost]
        for key in keys:
            self._refuse_unknown(records.column(key), lost)
        return [size if mw is None else mw for mw, size in zip(lost, sizes, strict=True)]

    def _from_what_is_left(self) -> list[float | None]:
        left, sizes = self._megawatts("available_mw"), self._sizes
        whole = self._megawatts("installed_mw") if "installed_mw" in self._records else sizes
        # A notice that leaves all that its publisher counts on loses nothing, whatever max_mw is.
        return [
            None if mw is None else 0 if installed is not None and mw >= installed else size - mw
            for mw, installed, size in zip(left, whole, sizes, strict=True)
        ]

    def _refuse_unknown(self, column: Column, lost: list[float | None]) -> None:
        for position, (cell, mw) in enumerate(zip(column.cells, lost, strict=True)):
            if mw is None and self._sizes[position] and cell_text(cell).strip("-\u2013\u2014"):
                raise InputError(
                    f"{column.place(position)}: {quoted(cell)} does not say how much is lost; "
                    "give the likeliest figure, or leave the cell empty for a full outage"
                )

    def _refuse_unread_figures(self, by_interval: bool) -> None:
        """An unread column of derates would silently make each a full outage."""
        records = self._records
        if {"lost_mw", "available_mw"} & set(records.settled):
            return
        for name in records.unread:
            measure = read_header(name).measure
            cells = records.table.column(
                records.headings.index(name), name, records.rows[:50]
            ).cells
            is_figure = by_interval and "status" not in records and any(map(is_number, cells))
            is_amount = measure and measure.quantity in ("power", "energy", "share")
            if (
                is_figure
                or is_amount
                or re.search(r"(?i)mw|derat", name)
                or _SAYS_POWER.search(name)
            ):
                raise records.fault(
                    f"{quoted(name)} may be what is lost or what is left; say which with "
                    f"--map {quoted(f'lost_mw={name}')} or --map {quoted(f'available_mw={name}')}, "
                    "or neither with --map lost_mw="
                )

    def _megawatts(self, key: str) -> list[float | None]:
        column = self._records.column(key)
        words = {"full": "100%", "all": "100%", "none": "0", "nil": "0"}
        plain: dict[Cell, Cell] = {
            cell: "" if _NO_FIGURE.fullmatch(cell) else words.get(cell.lower(), cell)
            for cell in set(column.cells)
            if isinstance(cell, str)
        }
        column = replace(column, cells=[plain.get(cell, cell) for cell in column.cells])
        try:
            values = self._read(column, key, self._decimal)
        except InputError as error:
            if error.field != "decimal":
                raise
            # 6.493 cannot mean 6493 MW of a 200 MW unit.
            readings = [self._read(column, key, mark) for mark in get_args(DecimalMark)]
            possible = [reading for reading in readings if self._fits(reading)]
            if len(possible) != 1:
                raise
            values = possible[0]
        for cell, value in zip(column.cells, values, strict=True):
            if (value or 0) < 0:
                raise column.mistake(cell, "is negative; give 0 or more")
        return values

    def _read(self, column: Column, key: str, decimal: DecimalMark | None) -> list[float | None]:
        factors: dict[str, float | Sequence[float]] = {"power": 1, "share": self._sizes}
        if self._hours is not None and key != "installed_mw":
            factors["energy"] = [1 / hours for hours in self._hours]
        stated = shown_as_percent(column) or self._implied(column, key, decimal, factors)
        if stated:
            self.notes.append(
                f"read {quoted(column.name)} as shares (0.75 is 75 %): none is above 1"
            )
        return read_amounts(column, decimal, factors, stated)

    def _implied(
        self, column: Column, key: str, decimal: DecimalMark | None, factors: Factors
    ) -> Measure | None:
        """A bare `Availability` may be in MW, in percent or in shares."""
        bare = [c for c in set(column.cells) if not is_missing(c) and not measure_of(column, c)]
        if not bare or _SAYS_POWER.search(column.name) or key == "installed_mw":
            return None
        values = read_amounts(column, decimal, factors)
        bare_cells = set(bare)
        pairs = zip(column.cells, values, strict=True)
        largest = max(value or 0 for cell, value in pairs if cell in bare_cells)
        if 0 < largest <= 1 < max(self._sizes):
            return Measure("shares", "share")
        if 0 < largest <= 100 and re.search(
            r"(?i)bility|bilit[eé]|barkeit|factor|column$", column.name
        ):
            name = "*" if column.name.endswith("column") else column.name
            raise self._records.fault(
                f"{quoted(column.name)} may be in MW or in percent; say which with "
                f"--map {quoted(f'{key}={name} (MW)')} or --map {quoted(f'{key}={name} (%)')}"
            )
        return None

    def _fits(self, values: list[float | None]) -> bool:
        pairs = zip(values, self._sizes, strict=True)
        return all((mw or 0) <= WRONG_UNIT_RATIO * size for mw, size in pairs if size)
