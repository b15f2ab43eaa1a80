"""Capacity, crew and risk, week by week under the Gantt chart."""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

from mpc_gms.charts.scales import Scale, figure, percent
from mpc_gms.charts.time_axis import TimeAxis
from mpc_gms.model.plan import PlannedWeek

# Less than this is a solver's rounding, not a shortfall.
TRACE = 1e-6


class Curve(NamedTuple):
    """One weekly figure, and how it is drawn."""

    name: str
    style: str
    shape: Literal["area", "line", "columns"]
    value: Callable[[PlannedWeek], float | None]


class Drawn(NamedTuple):
    """`path` is in weeks across and percent down."""

    name: str
    style: str
    path: str


class Lane(NamedTuple):
    """A chart under the outages, on the same axis of time."""

    title: str
    unit: str
    tall: bool
    scale: Scale
    curves: list[Drawn]
    readings: list[tuple[PlannedWeek, str]]
    flag: str
    flagged: list[PlannedWeek]


def is_short(week: PlannedWeek) -> bool:
    """Whether the week lacks reserve or energy."""
    return max(week.reserve_shortfall_mw, week.unserved_mw) > TRACE


def lanes(weeks: Sequence[PlannedWeek], axis: TimeAxis) -> list[Lane]:
    """Crew, stranded load and risk are left out where the plant says nothing of them."""
    found = [_capacity(weeks, axis)]
    if any(week.crew or week.crew_limit for week in weeks):
        found.append(_crew(weeks, axis))
    if any(week.stranded_mw for week in weeks):
        found.append(_stranded(weeks, axis))
    if any(week.eue_mwh for week in weeks):
        found.append(_hourly_risk(weeks, axis))
    elif any(week.lolp for week in weeks):
        found.append(_risk(weeks, axis))
    return found


def _capacity(weeks: Sequence[PlannedWeek], axis: TimeAxis) -> Lane:
    curves = [
        Curve("In maintenance", "out", "area", lambda w: w.available_mw + w.maintenance_mw),
        Curve("Available", "available", "area", lambda w: w.available_mw),
        Curve("Net peak", "peak", "line", lambda w: w.net_peak_mw),
    ]
    if any(week.ready_mw < week.available_mw - TRACE for week in weeks):
        curves.insert(2, Curve("Ready to run", "ready", "area", lambda w: w.ready_mw))
    if any(week.forced_out_mw for week in weeks):
        curves.insert(0, Curve("Forced out", "lost", "area", _installed_mw))
    if any(week.reserve_required_mw for week in weeks):
        curves.append(
            Curve("With reserve", "limit", "line", lambda w: w.net_peak_mw + w.reserve_required_mw)
        )
    scale = Scale.holding(_values(curves, weeks), steps=5)
    readings = [
        (
            week,
            f"{figure(week.available_mw)} MW available, {figure(week.maintenance_mw)} in "
            f"maintenance; net peak {figure(week.net_peak_mw)}; reserve {figure(week.reserve_mw)} "
            f"of {figure(week.reserve_required_mw)} required",
        )
        for week in weeks
    ]
    drawn = [_draw(curve, weeks, axis, scale) for curve in curves]
    short = [week for week in weeks if is_short(week)]
    return Lane("Capacity", "MW", True, scale, drawn, readings, "Short", short)


def _installed_mw(week: PlannedWeek) -> float:
    return week.available_mw + week.maintenance_mw + week.forced_out_mw


def _crew(weeks: Sequence[PlannedWeek], axis: TimeAxis) -> Lane:
    curves = [Curve("In use", "crew", "columns", lambda week: week.crew)]
    if any(week.crew_limit is not None for week in weeks):
        curves.append(Curve("Limit", "limit", "line", lambda week: week.crew_limit))
    scale = Scale.holding([0, *_values(curves, weeks)], steps=3)
    readings = [(week, f"{figure(week.crew)} people") for week in weeks]
    drawn = [_draw(curve, weeks, axis, scale) for curve in curves]
    over = [w for w in weeks if w.crew_limit is not None and w.crew > w.crew_limit + TRACE]
    return Lane("Crew", "people", False, scale, drawn, readings, "Over", over)


def _stranded(weeks: Sequence[PlannedWeek], axis: TimeAxis) -> Lane:
    curve = Curve("Stranded", "risk", "columns", lambda week: week.stranded_mw)
    scale = Scale.holding([0, *_values([curve], weeks)], steps=3)
    readings = [(week, f"{figure(week.stranded_mw)} MW stranded") for week in weeks]
    return Lane("Network", "MW", False, scale, [_draw(curve, weeks, axis, scale)], readings, "", [])


def _risk(weeks: Sequence[PlannedWeek], axis: TimeAxis) -> Lane:
    curve = Curve("Loss of load", "risk", "columns", lambda week: 100 * week.lolp)
    scale = Scale.holding([0, 0.001, *_values([curve], weeks)], steps=3)
    readings = [
        (w, f"{percent(w.lolp)}; expected shortfall {figure(w.expected_shortfall_mw)} MW")
        for w in weeks
    ]
    return Lane("Risk", "%", False, scale, [_draw(curve, weeks, axis, scale)], readings, "", [])


def _hourly_risk(weeks: Sequence[PlannedWeek], axis: TimeAxis) -> Lane:
    curve = Curve("Unserved, mean", "risk", "columns", lambda week: week.eue_mwh)
    scale = Scale.holding([0, 0.001, *_values([curve], weeks)], steps=3)
    readings = [
        (w, f"{figure(w.eue_mwh or 0)} MWh unserved expected, in {figure(w.lolh or 0)} hours")
        for w in weeks
    ]
    return Lane("Risk", "MWh", False, scale, [_draw(curve, weeks, axis, scale)], readings, "", [])


def _values(curves: list[Curve], weeks: Sequence[PlannedWeek]) -> list[float]:
    return [value for one in curves for week in weeks if (value := one.value(week)) is not None]


def _draw(curve: Curve, weeks: Sequence[PlannedWeek], axis: TimeAxis, scale: Scale) -> Drawn:
    path, joined = "", False
    for week in weeks:
        if (value := curve.value(week)) is None:
            joined = False
            continue
        x, y = week.week - axis.first, round(100 * (1 - scale.share(value)), 2)
        if curve.shape == "line":
            path += f"V{y}h1" if joined else f"M{x} {y}h1"
        elif curve.shape == "area":
            path += f"M{x} 100V{y}h1V100z"
        else:
            path += f"M{x + 0.12} 100V{y}h.76V100z"
        joined = True
    return Drawn(curve.name, curve.style, path)
