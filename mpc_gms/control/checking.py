"""Scoring a planner's own schedule."""

import logging
from collections.abc import Iterable
from dataclasses import replace
from datetime import UTC, date, datetime
from pathlib import Path
from time import perf_counter

from mpc_gms.analysis.checker import score
from mpc_gms.control.compile.horizon import build_horizon, with_fixed
from mpc_gms.control.compile.problem import compile_problem, outputs_of
from mpc_gms.control.planning import first_state
from mpc_gms.model.base import InputError
from mpc_gms.model.forced_outage import ForcedOutage
from mpc_gms.model.horizon import Horizon, Occurrence
from mpc_gms.model.plan import Outage, Plan
from mpc_gms.model.plant import Plant
from mpc_gms.model.schedule import Booking, Schedule
from mpc_gms.model.state import State
from mpc_gms.model.weeks import Week
from mpc_gms.solver.search import Search
from mpc_gms.solver.solve import solve

log = logging.getLogger(__name__)


def check(
    plant: Plant | str | Path,
    schedule: Schedule | Plan | str | Path,
    start: Week | str | date | None = None,
    *,
    forced_outages: Iterable[ForcedOutage] = (),
) -> Plan:
    """Score a schedule as it stands. The plan's `violations` name each rule that it breaks.

    `schedule` may be a CSV file, a workbook or an earlier plan. The weeks scored begin at `start`;
    by default where that plan began, or in week 1 of the first outage's year.
    """
    state = first_state(plant, forced_outages)
    week = None if start is None else Week.parse(start)
    if isinstance(schedule, Plan):
        schedule = _schedule_of(schedule)
    elif not isinstance(schedule, Schedule):
        schedule = _schedule_in(Path(schedule), state.plant, week)
    return score_schedule(state, schedule, week, Search())


def _schedule_of(plan: Plan) -> Schedule:
    fields = {"task", "unit", "first_day", "last_day", "derate_mw"}
    bookings = (Booking(**outage.model_dump(include=fields)) for outage in plan.outages)
    return Schedule(bookings=tuple(bookings), plan_start=plan.start)


def _schedule_in(path: Path, plant: Plant, start: Week | None) -> Schedule:
    from mpc_gms.files.schedule_file import read_schedule
    from mpc_gms.files.tables import read_bytes

    year = start.year if start else None
    reading = read_schedule(read_bytes(path), str(path), plant, year=year, by_start=True)
    for note in reading.notes:
        log.warning("%s: %s", path, note)
    return reading.schedule


def score_schedule(state: State, schedule: Schedule, start: Week | None, search: Search) -> Plan:
    """Score a planner's own schedule, with the best running units found for it.

    The plan begins in `start`; by default where an export's did, or in week 1 of the first
    outage's year.
    """
    began, today = perf_counter(), Week.at(datetime.now(UTC), state.plant.timezone)
    first = min((row.weeks[0] for row in schedule.bookings), default=today)
    start = start or schedule.plan_start or Week.of(first.year, 1)
    # As in an export, a window that opened earlier and has no row counts as done.
    listed = schedule.model_copy(update={"plan_start": start})
    plant = state.plant.model_copy(update={"schedule": listed})
    horizon = build_horizon(state.updated(plant=plant), start)
    ahead = [outage for outage in horizon.fixed if outage.start >= start]
    _refuse_extra_work(horizon, ahead if schedule.plan_start is None else [])
    proposed = {"state": "proposed"}
    outages = [
        Occurrence(horizon.work[o.order].order.model_copy(update=proposed), o.window).placed(
            o.start
        )
        for o in ahead
    ]
    horizon = replace(horizon, fixed=tuple(o for o in horizon.fixed if o.start < start))
    fixed = with_fixed(horizon, outages)
    solution = solve(compile_problem(fixed), search)
    seconds = perf_counter() - began - solution.compile_seconds
    scored = score(horizon, outages, outputs_of(fixed, solution))
    return scored.model_copy(update={"solve_seconds": seconds, "seed": search.seed})


def _refuse_extra_work(horizon: Horizon, outages: list[Outage]) -> None:
    cycles = set()
    for outage in sorted(outages, key=lambda outage: outage.start):
        order = horizon.work[outage.order].order
        if order.origin == "task" and (order.task, order.cycle) in cycles:
            raise InputError(
                f"{order.task} is listed in {outage.start}, but no further outage of it is due "
                "then; remove the row, or give the extra work a task of its own"
            )
        cycles.add((order.task, order.cycle))
