"""Rows that share a time: the hour when clocks go back, copies, revisions, or other series."""

import numpy as np

from mpc_gms.files.clocks import DAY, HOUR
from mpc_gms.files.dates import as_datetime, read_stamps
from mpc_gms.files.numbers import is_number
from mpc_gms.files.series.grid import Grid, Heading, mostly
from mpc_gms.files.series.roles import Role
from mpc_gms.files.series.times import Floats, Integers, Mask, Times
from mpc_gms.files.tables import cell_text, quoted
from mpc_gms.model.base import InputError
from mpc_gms.model.suggestions import in_brief

# Clocks go back in these months, north or south: on a weekend's night, or at Thursday's midnight.
_AUTUMN_MONTHS = (3, 4, 9, 10, 11)
_THURSDAY, _SATURDAY = 3, 5
_LATEST_CHANGE, _EARLIEST_CHANGE = 4 * HOUR, 23 * HOUR


class Repeats:
    """Leaves one row for each interval of a series, and counts what it dropped."""

    def __init__(
        self, grid: Grid, roles: dict[Heading, Role], times: Times, values: Floats
    ) -> None:
        self._grid, self._roles, self._times, self._values = grid, roles, times, values
        # Twice the instant, plus one for a second pass through it.
        self._keys = 2 * times.instants + (0 if times.extra is None else times.extra)
        self._issued: Integers | None = None
        self._copies = self._revised = 0
        self._long_days: set[int] = set()

    def settle(self, rows: Integers) -> tuple[Integers, Integers]:
        """The rows that count, in order of time, and a key that tells their intervals apart."""
        rows = rows[np.argsort(self._keys[rows], kind="stable")]
        if self._again(rows).any():
            rows = self._without_copies(self._newest(rows))
        again = self._again(rows)
        second_pass = self._second_pass(rows)
        if (clashes := np.flatnonzero(again & ~second_pass)).size:
            raise self._clash(rows[clashes[0] - 1], rows[clashes[0]])
        self._long_days.update((self._times.seconds[rows[second_pass]] // DAY).tolist())
        return rows, self._keys[rows] + second_pass

    def notes(self) -> list[str]:
        days = in_brief(as_datetime(day * DAY).date() for day in sorted(self._long_days))
        notes = {
            f"the hour when clocks go back counts twice: {days}": days,
            f"{self._copies:,} rows repeat another exactly, and count once": self._copies,
            f"{self._revised:,} rows gave way to ones published later": self._revised,
        }
        return [note for note, applies in notes.items() if applies]

    def _again(self, rows: Integers) -> Mask:
        again: Mask = np.diff(self._keys[rows], prepend=-1) == 0
        return again

    def _newest(self, rows: Integers) -> Integers:
        heading = next((h for h, role in self._roles.items() if role is Role.ISSUED), None)
        if heading is None:
            return rows
        if self._issued is None:
            self._issued = np.array(read_stamps(self._grid.column(heading), regular=True).seconds)
        first = ~self._again(rows)
        newest = np.maximum.reduceat(self._issued[rows], np.flatnonzero(first))
        kept: Integers = rows[self._issued[rows] == newest[np.cumsum(first) - 1]]
        self._revised += len(rows) - len(kept)
        return kept

    def _without_copies(self, rows: Integers) -> Integers:
        rows = rows[np.lexsort((self._values[rows], self._keys[rows]))]
        same = np.diff(self._values[rows], prepend=np.nan) == 0
        copies = self._again(rows) & same & ~self._second_pass(rows)
        # Two zones that both stand at 0 are not copies, but they will clash at some other time.
        self._copies += int(copies.sum())
        return np.compress(~copies, rows)

    def _second_pass(self, rows: Integers) -> Mask:
        """Repeats that all lie within one hour of a night when clocks may go back."""
        again = np.flatnonzero(self._again(rows))
        seconds = self._times.seconds[rows[again]]
        found = np.zeros(len(rows), dtype=np.bool_)
        if not self._times.has_clock or self._times.offsets is not None:
            return found
        nights = np.flatnonzero(np.diff(seconds) > DAY // 2) + 1
        for places, night in zip(np.split(again, nights), np.split(seconds, nights), strict=True):
            if len(night) and np.ptp(night) < HOUR and len(set(night)) == len(night):
                found[places] = _clocks_may_go_back(int(night[0]))
        return found

    def _clash(self, one: int, other: int) -> InputError:
        grid, table = self._grid, self._grid.table
        first, second = sorted((grid.rows[one], grid.rows[other]))
        when = f"{as_datetime(int(self._times.seconds[one])):%Y-%m-%d %H:%M}"
        fault = (
            f"{table.place(second)}: {when} is given again, "
            f"with another value than at {table.line_word} {table.lines[first]}"
        )
        for heading in sorted(grid.headings, key=lambda h: mostly(is_number, grid.sample(h))):
            pair = table.column(heading.index, heading.name, [first, second]).cells
            if heading in self._roles or pair[0] == pair[1]:
                continue
            names = dict.fromkeys(map(cell_text, grid.column(heading).cells))
            if 10 * len(names) <= len(grid.rows):
                return InputError(
                    f"{fault}: the column {heading} holds {in_brief(map(quoted, names))}; choose "
                    f"with --where {quoted(f'{heading.name}={cell_text(pair[0])}')}, "
                    f"or sum them all with --where {quoted(f'{heading.name}=*')}",
                    field="where",
                )
        return InputError(
            f"{fault}; keep one of the rows, or name every column of the time with --time-column"
        )


def _clocks_may_go_back(seconds: int) -> bool:
    moment = as_datetime(seconds)
    late, early = seconds % DAY >= _EARLIEST_CHANGE, seconds % DAY <= _LATEST_CHANGE
    weekday = moment.weekday()
    that_night = (late and weekday == _THURSDAY) or ((late or early) and weekday >= _SATURDAY)
    return that_night and moment.month in _AUTUMN_MONTHS
