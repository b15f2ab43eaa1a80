"""Scores an hourly dispatch from the case alone. It shares no code with the solver."""

import math
from collections.abc import Iterator, Sequence

from mpc_gms.model.hourly import (
    BALANCE_TOLERANCE_MW,
    Dispatch,
    DispatchCase,
    DispatchedHour,
    HourlyViolation,
    RunningUnit,
)
from mpc_gms.model.hourly_traits import Losses


def score_dispatch(
    case: DispatchCase, output_mw: Sequence[Sequence[float]], wind_used_mw: Sequence[float]
) -> Dispatch:
    """`output_mw` has a row for each hour, with the units in the case's order."""
    hours: list[DispatchedHour] = []
    violations: list[HourlyViolation] = []
    totals: dict[str, float] = {}
    before = [unit.initial_mw for unit in case.units]
    rows = zip(case.load_mw, output_mw, wind_used_mw, case.usable_wind_mw, strict=True)
    for index, (load, outputs, wind_used, usable_wind) in enumerate(rows):
        running = list(zip(case.units, outputs, strict=True))
        wind = min(max(wind_used, 0), usable_wind)
        co2 = sum(_polynomial(unit.co2_t_per_h, mw) for unit, mw in running)
        costs = _costs(case, running, co2, usable_wind)
        loss = _loss_mw(case.losses, outputs) if case.losses else 0
        excess = math.fsum([*outputs, wind, -loss, -load])
        reserve = case.standby_mw + sum(unit.max_mw - mw for unit, mw in running)
        required = case.reserve.mw + case.reserve.share_of_peak * load
        hour = DispatchedHour(
            hour=index + 1,
            load_mw=load,
            output_mw={unit.id: mw for unit, mw in running},
            wind_mw=wind,
            loss_mw=loss,
            unserved_mw=_beyond_tolerance(-excess),
            surplus_mw=_beyond_tolerance(excess),
            reserve_mw=reserve,
            reserve_shortfall_mw=_beyond_tolerance(required - reserve),
            value=sum(costs.values()),
            co2_t=co2,
        )
        hours.append(hour)
        violations += _system_violations(hour)
        for (unit, mw), last in zip(running, before, strict=True):
            violations += _unit_violations(hour.hour, unit, mw, last)
        totals = {part: totals.get(part, 0) + cost for part, cost in costs.items()}
        before = list(outputs)
    return Dispatch(
        case=case.name,
        currency=case.currency,
        value=sum(totals.values()),
        costs={part: cost for part, cost in totals.items() if cost},
        co2_t=sum(hour.co2_t for hour in hours),
        hours=tuple(hours),
        violations=tuple(violations),
    )


def _costs(
    case: DispatchCase, running: list[tuple[RunningUnit, float]], co2_t: float, wind_mw: float
) -> dict[str, float]:
    above = wind_mw - (1 - case.wind.unavailability) * case.wind.reference_mw
    charge = case.wind.surplus_charge * above if above > 0 else case.wind.deficit_charge * -above
    return {
        "fuel": sum(
            _polynomial((unit.no_load_cost, unit.marginal_cost, unit.quadratic_cost), mw)
            for unit, mw in running
        ),
        "valve_points": sum(
            valve.cost * abs(math.sin(valve.rad_per_mw * (unit.min_mw - mw)))
            for unit, mw in running
            if (valve := unit.valve_point)
        ),
        "fixed_om": sum(unit.fixed_om_cost * unit.max_mw for unit, _ in running),
        "co2": case.prices.co2 * co2_t,
        "wind_charges": charge,
    }


def _polynomial(coefficients: tuple[float, float, float], mw: float) -> float:
    return coefficients[0] + coefficients[1] * mw + coefficients[2] * mw**2


def _loss_mw(losses: Losses, outputs: Sequence[float]) -> float:
    per_unit = [mw / losses.base_mva for mw in outputs]
    terms = [losses.b00, *(b * p for b, p in zip(losses.b0, per_unit, strict=False))]
    for row, p in zip(losses.b, per_unit, strict=True):
        terms += (p * b * q for b, q in zip(row, per_unit, strict=True))
    return losses.base_mva * math.fsum(terms)


def _beyond_tolerance(mw: float) -> float:
    return mw if mw > BALANCE_TOLERANCE_MW else 0


def _system_violations(hour: DispatchedHour) -> Iterator[HourlyViolation]:
    load = f"the load of {hour.load_mw:,.6g} MW"
    for rule, amount, wording in (
        ("load", hour.unserved_mw, f"the units cannot rise to {load}; {{}} MW is not served"),
        ("load", hour.surplus_mw, f"the units cannot come down to {load}; {{}} MW is too much"),
        ("reserve", hour.reserve_shortfall_mw, "the reserve is {} MW short"),
    ):
        if amount:
            message = f"hour {hour.hour}: {wording.format(f'{amount:,.6g}')}"
            yield HourlyViolation(rule=rule, hour=hour.hour, amount=amount, message=message)


def _unit_violations(
    hour: int, unit: RunningUnit, mw: float, before: float | None
) -> Iterator[HourlyViolation]:
    breaches = [("limit", max(unit.min_mw - mw, mw - unit.max_mw), "outside its limits")]
    for start, end in unit.prohibited_zones_mw:
        breaches.append(("zone", min(mw - start, end - mw), "inside a prohibited zone"))
    if before is not None and unit.ramp_up_mw_per_h is not None:
        breaches.append(("ramp", mw - before - unit.ramp_up_mw_per_h, "above its ramp"))
    if before is not None and unit.ramp_down_mw_per_h is not None:
        breaches.append(("ramp", before - mw - unit.ramp_down_mw_per_h, "below its ramp"))
    for rule, amount, where in breaches:
        if amount > BALANCE_TOLERANCE_MW:
            message = f"hour {hour}: {unit.id} is {amount:,.6g} MW {where}"
            yield HourlyViolation(
                rule=rule, hour=hour, amount=amount, message=message, unit=unit.id
            )
