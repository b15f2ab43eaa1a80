"""The front of cost against CO2, traced by putting a price on CO2.

After the cheapest and the cleanest answer, each solve takes the price at which the two ends of
the widest gap cost the same, so none is spent where the front is a straight line.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from itertools import pairwise
from typing import TypeVar

from pydantic import Field

from mpc_gms.model.base import Frozen, InputError
from mpc_gms.model.hourly import DispatchCase
from mpc_gms.model.plant import Plant
from mpc_gms.model.state import State
from mpc_gms.model.weeks import Week
from mpc_gms.solver.search import Progress, Search

PAPERS_UNAVAILABILITY = (0.8, 0.6, 0.4, 0.2)
MOST_FRONTS = 20
# At the cleanest end, the fleet's CO2 is priced at this many times its running cost.
_CLEANEST = 1000
_SAME = 1e-10  # the relative difference below which two figures count as equal

Case = TypeVar("Case", Plant, DispatchCase)


class Point(Frozen):
    """One plan or dispatch on a front."""

    cost: float = Field(description="The value, without any price on CO2.")
    co2_t: float
    co2_price: float = Field(description="The price for a tonne at which this answer was found.")
    violations: tuple[str, ...] = ()


class Front(Frozen):
    """The non-dominated points at one wind unavailability."""

    unavailability: float
    points: tuple[Point, ...] = Field(description="From the cheapest to the cleanest.")


class Pareto(Frozen):
    """A case's fronts of cost against CO2."""

    case: str
    currency: str | None
    start: Week | None = Field(description="A plan's first week; null for a dispatch.")
    fronts: tuple[Front, ...]


def pareto(
    case: Plant | DispatchCase,
    start: Week | None,
    unavailability: Sequence[float],
    points: int,
    search: Search,
) -> Pareto:
    """Trace a front of at most `points` points for each wind unavailability.

    A plant is planned from `start`. With no `unavailability`, a case with wind gets
    `PAPERS_UNAVAILABILITY`.
    """
    _require_a_trade_off(case)
    has_wind = case.forecast.series("wind_mw") if isinstance(case, Plant) else case.wind_mw
    usual = PAPERS_UNAVAILABILITY if has_wind else (case.wind.unavailability,)
    shares = list(dict.fromkeys(unavailability or usual))
    if len(shares) > MOST_FRONTS:
        raise InputError(f"give at most {MOST_FRONTS} values of wind unavailability")
    quiet, fronts = replace(search, on_progress=None), []
    for done, share in enumerate(shares):
        if search.on_progress:
            search.on_progress(Progress("searching", done / len(shares)))
        wind = case.wind.model_copy(update={"unavailability": share})
        windy = case.model_copy(update={"wind": wind})
        if isinstance(windy, Plant):
            start = start or Week.at(datetime.now(UTC), windy.timezone)
            at_price = partial(_planned, windy, start, quiet)
        else:
            at_price = partial(_dispatched, windy, quiet)
        found = _trace(at_price, _CLEANEST * _cost_per_tonne(case), points, search)
        fronts.append(Front(unavailability=share, points=tuple(non_dominated(found))))
        if search.stop and search.stop.is_set():
            break
    return Pareto(case=case.name, currency=case.currency, start=start, fronts=tuple(fronts))


def non_dominated(points: Sequence[Point]) -> list[Point]:
    """Of the points that break the fewest rules, those that no other beats or equals."""
    fewest = min(len(point.violations) for point in points)
    front: list[Point] = []
    for point in sorted(points, key=lambda point: (point.cost, point.co2_t)):
        cleaner = not front or point.co2_t < front[-1].co2_t - _SAME * abs(point.co2_t)
        if len(point.violations) == fewest and cleaner:
            if front and point.cost <= front[-1].cost + _SAME * abs(point.cost):
                front.pop()
            front.append(point)
    return front


def _trace(
    at_price: Callable[[float], Point], highest: float, most: int, search: Search
) -> list[Point]:
    found, tried = [at_price(0), at_price(highest)], set()
    while len(found) < most and not (search.stop and search.stop.is_set()):
        gaps = {
            (clean.cost - cheap.cost) / (cheap.co2_t - clean.co2_t): (
                (clean.cost - cheap.cost) * (cheap.co2_t - clean.co2_t)
            )
            for cheap, clean in pairwise(non_dominated(found))
        }
        if not (untried := [price for price in gaps if price not in tried]):
            break
        tried.add(price := max(untried, key=gaps.__getitem__))
        found.append(at_price(price))
    return found


def _dispatched(case: DispatchCase, search: Search, price: float) -> Point:
    from mpc_gms.control.hourly import dispatch

    result = dispatch(_priced(case, co2=price), search)
    return Point(
        cost=sum(cost for part, cost in result.costs.items() if part != "co2"),
        co2_t=result.co2_t,
        co2_price=price,
        violations=tuple(violation.message for violation in result.violations),
    )


def _planned(plant: Plant, start: Week, search: Search, price: float) -> Point:
    from mpc_gms.control.compile.terms import terms_of
    from mpc_gms.control.planning import first_plan

    # The penalties rise with the price, or the cleanest plan would be to serve no load.
    terms = terms_of(_priced(plant, co2=0))
    scale = 1 + price / _cost_per_tonne(plant)
    penalties = {name: getattr(terms, name) for name in ("unserved_energy", "reserve_shortfall")}
    raised = {name: scale * penalty for name, penalty in penalties.items()}
    plan = first_plan(State(plant=_priced(plant, co2=price, **raised)), start, search)
    costs = (c / scale if part in raised else c for part, c in plan.costs.items() if part != "co2")
    return Point(
        cost=sum(costs),
        co2_t=plan.co2_t,
        co2_price=price,
        violations=tuple(violation.message for violation in plan.violations),
    )


def _priced(case: Case, **prices: float) -> Case:
    return case.model_copy(update={"prices": case.prices.model_copy(update=prices)})


def _cost_per_tonne(case: Plant | DispatchCase) -> float:
    """At full output: the dearest unit's cost for a MWh over the dirtiest one's CO2."""

    def per_mwh(curve: Sequence[float], mw: float) -> float:
        return abs(curve[0] / mw + curve[1] + curve[2] * mw)

    units = [unit for unit in case.units if unit.max_mw]
    curves = (
        case.cost_curve(u)
        if isinstance(case, Plant)
        else (u.no_load_cost, u.marginal_cost, u.quadratic_cost)
        for u in units
    )
    costs = (per_mwh(curve, unit.max_mw) for curve, unit in zip(curves, units, strict=True))
    tonnes = (per_mwh(unit.co2_t_per_h, unit.max_mw) for unit in units)
    return (max(costs, default=0) or 1) / (max(tonnes, default=0) or 1)


def _require_a_trade_off(case: Plant | DispatchCase) -> None:
    if isinstance(case, Plant) and not case.commits_output:
        raise InputError(
            f"{case.name} has the objective {case.objective}, which commits no output; "
            "give it the objective cost or profit"
        )
    if not any(any(unit.co2_t_per_h) for unit in case.units):
        raise InputError(f"no unit of {case.name} emits CO2; give its units co2_t_per_h")
    for unit in case.units:
        if unit.co2_t_per_h[2] < 0:
            raise InputError(
                f"the CO2 curve of {unit.id} bends downwards, so a price cannot trace the front; "
                "give co2_t_per_h a last coefficient of 0 or more"
            )
