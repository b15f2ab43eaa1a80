"""Scores a plan from its decisions alone. It shares no code with the search."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import fsum, inf

import numpy as np
from numpy.typing import NDArray

from mpc_gms.analysis.expectation import expectation, hourly_costs
from mpc_gms.analysis.risk import Floats, with_risk
from mpc_gms.analysis.rules import TOLERANCE, fullest_day, need, under_way, violations
from mpc_gms.model.horizon import Horizon
from mpc_gms.model.plan import Outage, Plan, PlannedWeek, Risk
from mpc_gms.model.plant import CREW
from mpc_gms.model.weeks import HOURS_PER_WEEK

TOLERANCE_MW = 1e-5
Outputs = Sequence[Mapping[str, float]]


class BrokenPlan(Exception):
    """A rule that may never be broken is."""


@dataclass(frozen=True)
class _Capacity:
    """Each is by unit and listed week."""

    maintenance_mw: Floats
    forced_mw: Floats
    available_mw: Floats


def score(
    horizon: Horizon, outages: Sequence[Outage], output_mw: Outputs, *, risk: bool = True
) -> Plan:
    """The plan that these outages and, for each listed week, these running units make.

    Under `expected_cost` the output follows from the outages, and what is given is not read.
    """
    plant, weeks = horizon.plant, horizon.weeks[: horizon.listed]
    current = [outage for outage in horizon.fixed if outage.end >= horizon.start]
    weekly = under_way(horizon, [*current, *outages])[: horizon.listed]
    capacity = _capacity(horizon, weekly)
    is_hourly = plant.traits.is_hourly
    expected = (
        expectation(horizon, [*current, *outages]) if plant.hours and (risk or is_hourly) else None
    )
    if expected and is_hourly:
        output_mw = expected.output_mw
    running, output = _as_arrays(horizon, output_mw)
    available = ready = capacity.available_mw.sum(axis=0)
    mean, wind, net_peak, reserve = np.array(
        [(week.mean_mw, week.wind_mw, week.net_peak_mw, week.reserve_mw) for week in weeks]
    ).T
    unserved = surplus = co2_t = np.zeros(len(weeks))
    if plant.commits_output:
        _refuse_impossible_output(horizon, capacity.available_mw, running, output)
        counted = running | _column(horizon, "quick_start").astype(bool)
        ready = (capacity.available_mw * counted).sum(axis=0)
        co2 = np.array([unit.co2_t_per_h for unit in plant.units]).T[:, :, None]
        co2_t = _weekly_total(co2, running, output)
    elif expected and is_hourly:
        co2_t = expected.co2_t
    if plant.objective == "cost":
        unserved = _significant(mean - wind - output.sum(axis=0))
        surplus = _significant(output.sum(axis=0) - mean)
    shortfall = _significant(net_peak + reserve - ready)
    broken = violations(horizon, outages)
    stranded_mw = {one.weeks[0]: one.amount for one in broken if one.rule == "network"}
    planned = tuple(
        PlannedWeek(
            week=week.week,
            output_mw=dict(output_mw[t]),
            reserve_shortfall_mw=float(shortfall[t]),
            unserved_mw=float(unserved[t]),
            surplus_mw=float(surplus[t]),
            stranded_mw=stranded_mw.get(week.week, 0),
            peak_mw=week.peak_mw,
            mean_mw=week.mean_mw,
            net_peak_mw=week.net_peak_mw,
            wind_mw=week.wind_mw,
            reserve_required_mw=week.reserve_mw,
            available_mw=float(available[t]),
            ready_mw=float(ready[t]),
            maintenance_mw=float(capacity.maintenance_mw[:, t].sum()),
            forced_out_mw=float(capacity.forced_mw[:, t].sum()),
            crew=fullest_day(weekly[t], week.week, lambda o, w: need(horizon, o, CREW, w))[0],
            crew_limit=week.resources.get(CREW),
            co2_t=float(co2_t[t]),
        )
        for t, week in enumerate(weeks)
    )
    plan_risk = Risk()
    if risk or plant.objective == "risk":
        is_derated = plant.derate_by_forced_outage_rate
        nameplate = (
            _capacity(horizon, weekly, nameplate=True) if is_derated else capacity
        ).available_mw
        rates = _column(horizon, "forced_outage_rate")[:, 0]
        planned, plan_risk = with_risk(planned, nameplate, rates)
    if expected:
        planned, plan_risk = expected.rated(planned, plan_risk)
    if expected and is_hourly:
        unserved_mwh = np.array([week.eue_mwh for week in planned])
        parts = {
            "fuel": expected.fuel,
            "maintenance": _maintenance_cost(horizon, weekly),
            "co2": plant.prices.co2 * co2_t,
            "unserved_energy": horizon.terms.unserved_energy * unserved_mwh,
        }
    elif plant.commits_output:
        parts = _costs(horizon, weekly, running, output)
        parts["co2"] = plant.prices.co2 * co2_t
        terms = horizon.terms
        parts["unserved_energy"] = HOURS_PER_WEEK * terms.unserved_energy * unserved
        parts["surplus"] = HOURS_PER_WEEK * terms.unserved_energy * surplus
        parts["reserve_shortfall"] = HOURS_PER_WEEK * terms.reserve_shortfall * shortfall
    elif plant.objective == "reserve":
        parts = {"squared_reserve": (available - net_peak) ** 2}
    else:
        parts = {"expected_shortfall": np.array([week.expected_shortfall_mw for week in planned])}
    values = np.sum(list(parts.values()), axis=0).tolist()
    listed = [o for o in (*current, *outages) if not horizon.work[o.order].lookahead]
    listed = [_with_status(horizon, outage) for outage in listed]
    return Plan(
        plant=plant.name,
        start=horizon.start,
        objective=plant.objective,
        currency=plant.currency,
        value=fsum(values),
        costs={name: fsum(part) for name, part in parts.items() if part.any() or name == "fuel"},
        profit=-fsum(values) if plant.objective == "profit" else None,
        co2_t=fsum(co2_t),
        risk=plan_risk,
        terms=horizon.terms,
        outages=tuple(sorted(listed, key=lambda outage: (outage.first_day, outage.key))),
        weeks=tuple(
            week.model_copy(update={"value": value})
            for week, value in zip(planned, values, strict=True)
        ),
        violations=broken,
        filled_weeks=tuple(week.week for week in weeks if week.filled),
        notes=horizon.notes,
    )


def lost_mw(horizon: Horizon, outages: Sequence[Outage]) -> dict[str, float]:
    """What each unit lacks in the horizon's first week, with these outages under way."""
    capacity = _capacity(horizon, [list(outages)])
    lost = (capacity.maintenance_mw + capacity.forced_mw)[:, 0].tolist()
    return {unit.id: mw for unit, mw in zip(horizon.plant.units, lost, strict=True) if mw}


def _with_status(horizon: Horizon, outage: Outage) -> Outage:
    due_soon = outage.start - horizon.start < horizon.terms.notice_weeks
    if outage.status == "advisory" and due_soon:
        return outage.model_copy(update={"status": "notice"})
    begins_later = outage.start == horizon.start and outage.first_day.weekday()
    if outage.status == "in_progress" and begins_later:
        return outage.model_copy(update={"status": "pinned"})
    return outage


def _column(horizon: Horizon, field: str) -> Floats:
    values = (getattr(unit, field) for unit in horizon.plant.units)
    return np.array([inf if value is None else value for value in values], float)[:, None]


def _significant(mw: Floats) -> Floats:
    return np.where(mw > TOLERANCE_MW, mw, 0)


def _capacity(horizon: Horizon, weekly: list[list[Outage]], nameplate: bool = False) -> _Capacity:
    plant = horizon.plant
    row = {unit.id: index for index, unit in enumerate(plant.units)}
    rating = np.array(horizon.ratings_mw(plant.units, nameplate=nameplate), float)[:, : len(weekly)]
    least = np.array([plant.least_mw(unit) for unit in plant.units])[:, None]
    planned, forced = np.zeros((2, len(row), len(weekly)))
    for t, outages in enumerate(weekly):
        for outage in outages:
            if outage.unit in row:  # booked work outlives its unit's place in the plant file
                planned[row[outage.unit], t] += outage.derate_mw or inf
        for name, mw in horizon.weeks[t].lost_mw.items():
            if name in row:
                forced[row[name], t] = mw

    def left(lost: Floats) -> Floats:
        left_mw = rating - lost
        return np.where((left_mw > TOLERANCE) & (left_mw >= least - TOLERANCE), left_mw, 0)

    maintained, available = left(planned), left(planned + forced)
    return _Capacity(rating - maintained, maintained - available, available)


def _as_arrays(horizon: Horizon, output_mw: Outputs) -> tuple[NDArray[np.bool_], Floats]:
    row = {unit.id: index for index, unit in enumerate(horizon.plant.units)}
    running = np.zeros((len(row), horizon.listed), bool)
    output = np.zeros(running.shape)
    for t in range(horizon.listed):
        rows = [row[name] for name in output_mw[t]]
        running[rows, t] = True
        output[rows, t] = list(output_mw[t].values())
    return running, output


def _refuse_impossible_output(
    horizon: Horizon, available: Floats, running: NDArray[np.bool_], output: Floats
) -> None:
    units = horizon.plant.units
    least = np.array([horizon.plant.least_mw(unit) for unit in units])[:, None]
    first = np.array([horizon.output_mw.get(unit.id, np.nan) for unit in units])[:, None]
    rise = output - np.hstack([first, np.where(running, output, np.nan)[:, :-1]])
    up = HOURS_PER_WEEK * _column(horizon, "ramp_up_mw_per_h") + TOLERANCE_MW
    down = HOURS_PER_WEEK * _column(horizon, "ramp_down_mw_per_h") + TOLERANCE_MW
    # A limit that jumps, as a derate's does, outranks the ramp towards it.
    at_least, at_most = output <= least + TOLERANCE_MW, output >= available - TOLERANCE_MW
    within = (output >= least - TOLERANCE_MW) & (output <= available + TOLERANCE_MW)
    faults = {
        "runs while it is out": running & (available == 0),
        "is outside its limits": running & ~within,
        "ramps too fast": running & (((rise > up) & ~at_least) | ((-rise > down) & ~at_most)),
        "must run": ~running & (available > 0) & (_column(horizon, "must_run") > 0),
    }
    for fault, where in faults.items():
        for u, t in np.argwhere(where)[:1].tolist():
            raise BrokenPlan(f"{units[u].id} {fault} in {horizon.start + t}")


def _weekly_total(curve: Floats, running: NDArray[np.bool_], output: Floats) -> Floats:
    hourly = curve[0] * running + curve[1] * output + curve[2] * output**2
    return np.asarray(HOURS_PER_WEEK * hourly.sum(axis=0))


def _maintenance_cost(horizon: Horizon, weekly: list[list[Outage]]) -> Floats:
    rates = {order: work.task.cost_per_week for order, work in horizon.work.items()}
    return np.array([fsum(rates[outage.order] for outage in out) for out in weekly])


def _costs(
    horizon: Horizon, weekly: list[list[Outage]], running: NDArray[np.bool_], output: Floats
) -> dict[str, Floats]:
    plant, weeks = horizon.plant, horizon.weeks[: horizon.listed]
    ran_before = np.array([unit.id in horizon.running for unit in plant.units])[:, None]
    started = running & ~np.hstack([ran_before, running[:, :-1]])
    fixed = fsum(unit.fixed_om_cost * unit.max_mw for unit in plant.units)
    wind = np.array([week.wind_mw for week in weeks])
    above = wind - (1 - plant.wind.unavailability) * plant.wind.reference_mw
    charges = np.maximum(above * plant.wind.surplus_charge, -above * plant.wind.deficit_charge)
    parts = {
        "fuel": _weekly_total(hourly_costs(horizon), running, output),
        "start_up": (started * _column(horizon, "start_cost")).sum(axis=0),
        "maintenance": _maintenance_cost(horizon, weekly),
        "fixed_om": np.full(len(weeks), HOURS_PER_WEEK * fixed),
        "wind_charges": HOURS_PER_WEEK * charges,
    }
    if plant.objective == "profit":
        price = np.array([week.price_per_mwh for week in weeks])
        parts["revenue"] = -HOURS_PER_WEEK * price * (output.sum(axis=0) + wind * (price > 0))
    return parts
