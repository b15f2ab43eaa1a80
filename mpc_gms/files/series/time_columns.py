"""Choosing the columns that give each row its time, where a file offers several."""

from dataclasses import dataclass, replace
from datetime import tzinfo

import numpy as np
from numpy.typing import NDArray

from mpc_gms.files.dates import has_offset, has_time_of_day
from mpc_gms.files.series.grid import Grid, Heading, mostly
from mpc_gms.files.series.ranges import is_date_range
from mpc_gms.files.series.roles import BEGINNING, ENDING, Role
from mpc_gms.files.tables import cell_text
from mpc_gms.model.base import InputError
from mpc_gms.model.suggestions import in_brief

_PERIODS_IN_A_DAY = (24, 25, 48, 50, 96, 100, 288, 300)


@dataclass(frozen=True)
class TimeColumns:
    """`days` is a date, or year, month and day, or a week; `times` say when within the day."""

    days: dict[Role, Heading]
    times: dict[Role, Heading]
    offset: Heading | None = None

    @property
    def headings(self) -> list[Heading]:
        return [*self.days.values(), *self.times.values()]

    @property
    def zone(self) -> tzinfo | None:
        """That of a header such as `Time (UTC)`, `Hour (UTC+1)` or `Time (CET/CEST)`."""
        return next(filter(None, (heading.header.zone for heading in self.headings)), None)

    @property
    def named_offset(self) -> int | None:
        """That of a header which counts from UTC. Files headed EST often keep summer time."""
        from_utc = any(heading.words & {"utc", "gmt"} for heading in self.headings)
        offset = self.zone.utcoffset(None) if self.zone and from_utc else None
        return None if offset is None else int(offset.total_seconds())

    def names(self, words: frozenset[str]) -> bool:
        """Whether the header of the time of day, or else of the day, has one of these words."""
        return any(heading.words & words for heading in (self.times or self.days).values())


def choose_time_columns(
    grid: Grid,
    roles: dict[Heading, Role],
    spare: list[Heading],
    *,
    want_offsets: bool = False,
    want_ends: bool = False,
) -> TimeColumns:
    """The finest way to tell rows apart. `spare` columns may hold periods under a strange name."""
    choices = _choices(grid, roles, spare)
    if not choices:
        raise InputError(
            f"{grid.table.name}: none of {in_brief(grid.headings)} gives a date or a week; "
            "write dates like 2027-02-01 13:00, or name the column with --time-column",
            field="time_column",
        )
    offset = next((heading for heading, role in roles.items() if role is Role.OFFSET), None)
    if len(choices) == 1:
        return replace(choices[0], offset=offset)
    counts = [_distinct(grid, choice) for choice in choices]
    # A local clock repeats an hour in autumn, and an end may reach one day further than a start.
    finest = [c for c, count in zip(choices, counts, strict=True) if count >= 0.9 * max(counts)]

    def rank(choice: TimeColumns) -> tuple[bool, bool, bool, int, bool]:
        sample = grid.sample(choice.headings[0])
        is_utc = choice.named_offset is not None or mostly(_ends_in_utc, sample)
        suits = is_utc or mostly(has_offset, sample) if want_offsets else not is_utc
        ends = any(heading.words & ENDING for heading in choice.days.values())
        if want_ends and choice.names(ENDING):
            return not suits, False, False, 0, False
        return (
            not suits,
            ends,
            choice.names(ENDING),
            len(choice.headings),
            not choice.names(BEGINNING),
        )

    return replace(min(finest, key=rank), offset=offset)


def _ends_in_utc(cell: str | float) -> bool:
    return cell_text(cell).upper().endswith(("Z", "UTC", "00:00+00:00", ":00-00:00", "+0000"))


def _choices(grid: Grid, roles: dict[Heading, Role], spare: list[Heading]) -> list[TimeColumns]:
    def having(role: Role) -> list[Heading]:
        return [heading for heading in roles if roles[heading] is role]

    def first(*wanted: Role) -> dict[Role, Heading]:
        return {role: having(role)[0] for role in wanted if having(role)}

    choices, days = [], []
    for heading in having(Role.DATE) or having(Role.ISSUED):
        sample = grid.sample(heading)
        choices.append(TimeColumns({Role.DATE: heading}, {}))
        if not mostly(is_date_range, sample) and not any(map(has_time_of_day, sample)):
            days.append({Role.DATE: heading})
    if len(parts := first(Role.YEAR, Role.MONTH, Role.DAY)) == 3:
        choices.append(TimeColumns(parts, {}))
        days.append(parts)
    times = [{Role.CLOCK: heading} for heading in having(Role.CLOCK)]
    times += [{Role.HOUR: heading} for heading in having(Role.HOUR)]
    times += [{Role.PERIOD: heading} for heading in having(Role.PERIOD)]
    for finer in (Role.MINUTE, Role.PERIOD):
        if len(both := first(Role.HOUR, finer)) == 2:
            times.append(both)
    if days and not times:
        times = [{Role.PERIOD: heading} for heading in spare if _numbers_periods(grid, heading)]
    choices += [TimeColumns(day, time) for day in days[:4] for time in times[:8]]
    if having(Role.WEEK) and not (choices and having(Role.DATE)):
        choices.append(TimeColumns(first(Role.YEAR, Role.WEEK), {}))
    return choices


def _numbers_periods(grid: Grid, heading: Heading) -> bool:
    if not all(cell_text(cell).isdecimal() for cell in grid.sample(heading)):
        return False
    texts = {cell_text(cell).lstrip("0") or "0" for cell in set(grid.column(heading).cells)}
    counted = ({str(first + n) for n in range(len(texts))} for first in (0, 1))
    return len(texts) in _PERIODS_IN_A_DAY and texts in counted


def _distinct(grid: Grid, choice: TimeColumns) -> int:
    # Hashes take a tenth of the memory of the cells.
    hashes = np.zeros(len(grid.rows), dtype=np.int64)
    for heading in choice.headings:
        hashes = hashes * 1_000_003 + np.fromiter(map(hash, grid.column(heading).cells), np.int64)
    return len(sorted_distinct(hashes))


def sorted_distinct(values: NDArray[np.int64]) -> NDArray[np.int64]:
    """Asking for counts makes NumPy sort. Its hash table is far slower, and slows with size."""
    return np.unique(values, return_counts=True)[0]
