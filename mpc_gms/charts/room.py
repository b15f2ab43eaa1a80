"""The room for outages as a calendar: a row for each month, and a shade for each day."""

from itertools import groupby
from typing import NamedTuple

from mpc_gms.analysis.room import DayOfRoom, Room
from mpc_gms.charts.scales import figure
from mpc_gms.model.plant import Plant


class Calendar(NamedTuple):
    """The room for outages as shaded days, by month."""

    key: list[str]  # what each shade means, from no room to most
    months: list[tuple[str, list[tuple[DayOfRoom, int]]]]


def room_calendar(room: Room, plant: Plant, unit_mw: float | None) -> Calendar:
    """The shades are shares of the unit, or else of the fleet's largest."""
    size_mw = unit_mw or max(unit.max_mw for unit in plant.units)
    steps_mw = [1e-6, size_mw / 2, size_mw - 1e-6]
    half, whole = figure(size_mw / 2), figure(size_mw)
    by_month = groupby(room.items, lambda one: f"{one.day:%b %Y}")
    return Calendar(
        ["No room", f"Under {half} MW", f"Under {whole} MW", f"Room for {whole} MW"],
        [
            (month, [(one, sum(one.room_mw >= mw for mw in steps_mw)) for one in days])
            for month, days in by_month
        ],
    )
