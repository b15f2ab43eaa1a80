"""Outages as bars in a row for each unit, filtered and grouped."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal, NamedTuple

from mpc_gms.charts.rendering import standing
from mpc_gms.charts.scales import figure
from mpc_gms.charts.time_axis import TimeAxis
from mpc_gms.charts.wording import dates, when
from mpc_gms.model.events import ForcedOutage
from mpc_gms.model.plan import Outage
from mpc_gms.model.plant import Unit
from mpc_gms.model.weeks import Week

Grouping = Literal["auto", "none", "station", "name", "size"]
# With more rows than this, they are grouped and the groups start folded.
MOST_OPEN_ROWS = 60
MOST_GROUPS = 40
SIZE_CLASSES_MW = (1000, 500, 200, 100, 50, 20, 0)


class Selection(NamedTuple):
    """Units whose id or task holds any of the comma-separated `words`, with such an outage."""

    words: str = ""
    status: str = ""
    grouping: Grouping = "auto"


class Bar(NamedTuple):
    """One outage on the chart."""

    status: str
    first_day: date
    last_day: date
    derate_mw: float | None
    description: str
    outage: Outage | None = None  # none if forced

    @property
    def start(self) -> Week:
        return Week.containing(self.first_day)

    @property
    def end(self) -> Week:
        return Week.containing(self.last_day)


class Row(NamedTuple):
    """One unit's outages."""

    unit: Unit
    bars: list[Bar]


@dataclass(frozen=True)
class Group:
    """The rows under one heading, such as a station."""

    name: str
    rows: list[Row]

    @property
    def capacity_mw(self) -> float:
        return sum(row.unit.max_mw for row in self.rows)

    @property
    def forced(self) -> int:
        return sum(bar.status == "forced" for row in self.rows for bar in row.bars)

    def out_mw(self, axis: TimeAxis) -> dict[Week, float]:
        total: dict[Week, float] = defaultdict(float)
        for unit, bars in self.rows:
            lost: dict[Week, float] = defaultdict(float)
            for bar in bars:
                for week in max(bar.start, axis.first).through(min(bar.end, axis.last)):
                    lost[week] += bar.derate_mw or unit.max_mw
            for week, mw in lost.items():
                total[week] += min(mw, unit.max_mw)
        return {week: mw for week, mw in total.items() if mw}


class Gantt(NamedTuple):
    """The groups to draw, and how many of the plant's units they show."""

    groups: list[Group]
    shown: int
    units: int

    @property
    def folded(self) -> bool:
        return self.shown > MOST_OPEN_ROWS


def gantt(
    units: Sequence[Unit],
    outages: Iterable[Outage],
    forced_outages: Iterable[ForcedOutage],
    axis: TimeAxis,
    selection: Selection,
) -> Gantt:
    """The plan's outages as bars, by unit and group."""
    bars: dict[str, list[Bar]] = defaultdict(list)
    for outage in outages:
        bars[outage.unit].append(_planned_bar(outage))
    for forced in forced_outages:
        bars[forced.unit].append(_forced_bar(forced))
    rows = [Row(unit, [bar for bar in bars[unit.id] if bar.end >= axis.first]) for unit in units]
    rows = [row for row in rows if _selected(row, selection)]
    return Gantt(_grouped(rows, selection.grouping), len(rows), len(units))


def _planned_bar(outage: Outage) -> Bar:
    text = f"{outage.task}: {standing(outage).lower()}, {when(outage)}"
    if outage.derate_mw:
        text += f", {figure(outage.derate_mw)} MW less"
    if outage.window:
        text += f"; window {dates(*outage.window)}"
    return Bar(outage.status, outage.first_day, outage.last_day, outage.derate_mw, text, outage)


def _forced_bar(outage: ForcedOutage) -> Bar:
    text = f"{outage.unit}: forced, {when(outage)}"
    if outage.derate_mw:
        text += f", {figure(outage.derate_mw)} MW less"
    if outage.reason:
        text += f"; {outage.reason}"
    return Bar("forced", outage.first_day, outage.last_day, outage.derate_mw, text)


def _selected(row: Row, selection: Selection) -> bool:
    if selection.status and all(bar.status != selection.status for bar in row.bars):
        return False
    words = [word.strip() for word in selection.words.casefold().split(",") if word.strip()]
    names = [row.unit.id, *(bar.outage.task for bar in row.bars if bar.outage)]
    return not words or any(word in name.casefold() for word in words for name in names)


def _grouped(rows: list[Row], grouping: Grouping) -> list[Group]:
    stations = {row.unit.station for row in rows}
    if grouping == "station" or (grouping == "auto" and stations - {None}):
        return _by_station(rows)
    if grouping == "none" or (grouping == "auto" and len(rows) <= MOST_OPEN_ROWS):
        return [Group("", rows)]
    if grouping != "size":
        by_name = _by_name(rows)
        if grouping == "name" or 1 < len(by_name) <= MOST_GROUPS:
            return by_name
    return _by_size(rows)


def _by_station(rows: list[Row]) -> list[Group]:
    members = defaultdict(list)
    for row in sorted(rows, key=lambda row: row.unit.station is None):
        members[row.unit.station or "Others"].append(row)
    return [Group(name, rows) for name, rows in members.items()]


def _by_name(rows: list[Row]) -> list[Group]:
    """Units of one station share the start of their ids: U101_CT_1 and U101_ST_3, or AFAM5."""
    members = defaultdict(list)
    for row in rows:
        first_word = re.split(r"[\s_./-]", row.unit.id)[0]
        stem = first_word if first_word != row.unit.id else first_word.rstrip("0123456789")
        members[stem or "Others"].append(row)
    return [Group(name, rows) for name, rows in members.items()]


def _by_size(rows: list[Row]) -> list[Group]:
    """Largest first. A crowded class is cut into parts, so that an open group fits a screen."""
    members = defaultdict(list)
    for row in sorted(rows, key=lambda row: -row.unit.max_mw):
        members[next(least for least in SIZE_CLASSES_MW if row.unit.max_mw >= least)].append(row)
    most = max(2 * MOST_OPEN_ROWS, len(rows) // MOST_GROUPS)
    groups = []
    for members_of_class in members.values():
        parts = -(-len(members_of_class) // most)
        size = -(-len(members_of_class) // parts)
        for first in range(0, len(members_of_class), size):
            part = members_of_class[first : first + size]
            least, largest = figure(part[-1].unit.max_mw), figure(part[0].unit.max_mw)
            name = f"{least} MW" if least == largest else f"{least} to {largest} MW"
            groups.append(Group(name, part))
    return groups
