"""The weeks that the Gantt chart and the lanes under it share."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

from mpc_gms.model.days import count_days
from mpc_gms.model.weeks import Week

MOST_WEEK_LABELS = 32


class Extent(NamedTuple):
    """In percent of the axis, so that a chart fills any width while its text keeps its size."""

    x: float
    width: float

    @property
    def end(self) -> float:
        return round(self.x + self.width, 3)

    @property
    def middle(self) -> float:
        return round(self.x + self.width / 2, 3)


@dataclass(frozen=True)
class TimeAxis:
    """The weeks that a chart spans, and where each day lies on it."""

    first: Week
    last: Week

    @property
    def weeks(self) -> list[Week]:
        return self.first.through(self.last)

    def __len__(self) -> int:
        return self.last - self.first + 1

    def extent(self, start: Week, end: Week) -> Extent | None:
        """The part of these weeks that is on the axis, if any."""
        return self.extent_of_days(start.monday, end.sunday)

    def extent_of_days(self, first_day: date, last_day: date) -> Extent | None:
        first_day, last_day = max(first_day, self.first.monday), min(last_day, self.last.sunday)
        if last_day < first_day:
            return None
        day, before = 100 / (7 * len(self)), (first_day - self.first.monday).days
        return Extent(round(before * day, 3), round(count_days(first_day, last_day) * day, 3))

    @property
    def labelled_weeks(self) -> list[Week]:
        return self.weeks[:: -(-len(self) // MOST_WEEK_LABELS)]

    @property
    def months(self) -> list[tuple[str, Extent]]:
        """A week belongs to the month of its Thursday, as it does to that day's year."""
        runs: dict[tuple[int, str], list[Week]] = {}
        for week in self.weeks:
            thursday = week.monday + timedelta(3)
            runs.setdefault((thursday.year, f"{thursday:%b}"), []).append(week)
        months: list[tuple[str, Extent]] = []
        years_named = set()
        for (year, name), weeks in runs.items():
            if (extent := self.extent(weeks[0], weeks[-1])) is None:
                continue
            if extent.width > 6.5 and year not in years_named:
                years_named.add(year)
                months.append((f"{name} {year}", extent))
            elif extent.width > 3:
                months.append((name, extent))
            else:
                months.append((str(year) if name == "Jan" and months else "", extent))
        return months
