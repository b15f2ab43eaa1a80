"""For each day, the MW that can still go out."""

from collections.abc import Iterator
from datetime import date, timedelta

import numpy as np
from pydantic import Field

from mpc_gms.analysis.expectation import left_by_day
from mpc_gms.analysis.risk import Floats, likely_loss_mw
from mpc_gms.model.base import Frozen
from mpc_gms.model.horizon import Horizon
from mpc_gms.model.plant import Unit
from mpc_gms.model.weeks import Week, span_holds

# For an objective that plans for trips instead of for a reserve.
USUAL_LOLP = 0.05


class DayOfRoom(Frozen):
    """The capacity that can still go out on one day, and what limits it."""

    day: date = Field(description="In the plant's time zone.")
    week: Week = Field(description="The week that holds the day.")
    room_mw: float = Field(description="What can still go out; never below 0.")
    available_mw: float = Field(description="After forced, approved and proposed outages.")
    net_peak_mw: float = Field(description="The peak less firm wind.")
    margin_mw: float = Field(description="What must stay over the peak, for the reserve or risk.")
    limited_by: str = Field(description="`reserve`, `risk`, a limit's name, or the unit's own id.")


class Room(Frozen):
    """The room for further outages, for each day of the plan."""

    reserve_mw: float | None = Field(description="As asked for; null for the plan's own.")
    lolp: float | None = Field(description="The highest chance of not meeting a day's peak.")
    unit: str | None = Field(description="The unit whose own limits count, if one was named.")
    items: tuple[DayOfRoom, ...] = Field(description="One for each day, in order.")


def room(
    horizon: Horizon,
    first_day: date,
    *,
    reserve_mw: float | None = None,
    lolp: float | None = None,
    unit: Unit | None = None,
) -> Room:
    """With the horizon's fixed outages. For a `unit`, its own limits and outages count too."""
    plant, weeks = horizon.plant, horizon.weeks[: horizon.listed]
    rates = np.array([one.forced_outage_rate for one in plant.units], float)
    if reserve_mw is None and lolp is None and plant.traits.counts_trips and rates.any():
        lolp = USUAL_LOLP
    row = {one.id: index for index, one in enumerate(plant.equipment)}
    size_mw = np.array(horizon.ratings_mw(plant.equipment, nameplate=True))[:, : len(weeks)]
    left_mw = left_by_day(horizon, size_mw, horizon.fixed, row).reshape(len(row), -1)
    capacity_mw = left_mw[: len(rates)]
    available_mw, peak_mw = capacity_mw.sum(axis=0), _daily_peaks_mw(horizon)
    asked_mw = [week.reserve_mw if reserve_mw is None else reserve_mw for week in weeks]
    derated_mw = rates @ capacity_mw * plant.derate_by_forced_outage_rate
    margins = {"reserve": np.repeat(asked_mw, 7) + derated_mw}
    if lolp is not None:
        margins["risk"] = likely_loss_mw(capacity_mw, rates, lolp)
    caps = [(name, available_mw - peak_mw - mw) for name, mw in margins.items()]
    caps += _limits(horizon, unit)
    if unit:
        caps.append((unit.id, np.where(_use(horizon, {unit.id}, False), 0, left_mw[row[unit.id]])))
    table, margin_mw = np.array([mw for _, mw in caps]), np.max([*margins.values()], axis=0)
    days = (
        DayOfRoom(
            day=horizon.start.monday + timedelta(d),
            week=horizon.start + d // 7,
            room_mw=round(max(table[:, d].min(), 0), 6),
            available_mw=available_mw[d],
            net_peak_mw=peak_mw[d],
            margin_mw=margin_mw[d],
            limited_by=caps[table[:, d].argmin()][0],
        )
        for d in range(max((first_day - horizon.start.monday).days, 0), 7 * len(weeks))
    )
    return Room(reserve_mw=reserve_mw, lolp=lolp, unit=unit and unit.id, items=tuple(days))


def _daily_peaks_mw(horizon: Horizon) -> Floats:
    """An hourly objective has each day's own, as a mean over the weather years."""
    weeks = horizon.weeks[: horizon.listed]
    if not horizon.plant.traits.is_hourly:
        return np.repeat([week.net_peak_mw for week in weeks], 7)
    by_day = (week.hourly_net_mw.reshape(-1, 7, 24).max(axis=2) for week in weeks)
    return np.concatenate([peaks.clip(0).mean(axis=0) for peaks in by_day])


def _limits(horizon: Horizon, unit: Unit | None) -> Iterator[tuple[str, Floats]]:
    for limit in horizon.plant.limits:
        if limit.units is not None and not (unit and unit.id in limit.units):
            continue
        members = None if limit.units is None else set(limit.units)
        applies = np.repeat(
            [
                limit.weeks is None or any(span_holds(span, week.week) for span in limit.weeks)
                for week in horizon.weeks[: horizon.listed]
            ],
            7,
        )
        if limit.at_most is not None:
            is_full = _use(horizon, members, False) >= limit.at_most
            yield limit.name, np.where(applies & is_full, 0, np.inf)
        if limit.at_most_mw is not None:
            left_mw = limit.at_most_mw - _use(horizon, members, True)
            yield limit.name, np.where(applies, left_mw, np.inf)


def _use(horizon: Horizon, members: set[str] | None, in_mw: bool) -> Floats:
    """[day] the outages among these units, or their MW."""
    size = {unit.id: unit.max_mw for unit in horizon.plant.equipment}
    used = np.zeros(7 * horizon.listed)
    for one in horizon.fixed:
        if members is None or one.unit in members:
            amount = (one.derate_mw or size.get(one.unit, 0)) if in_mw else 1
            used[horizon.day_slice(one.first_day, one.last_day)] += amount
    return used
