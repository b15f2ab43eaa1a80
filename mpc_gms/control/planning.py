"""Plans made once, outside the weekly loop."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, date, datetime
from pathlib import Path
from time import perf_counter

from mpc_gms.analysis.checker import score
from mpc_gms.control.horizon import build_horizon, with_fixed
from mpc_gms.control.ledger import window_year
from mpc_gms.control.problem import compile_problem, outputs_of
from mpc_gms.control.replanning import replan
from mpc_gms.model.base import InputError
from mpc_gms.model.horizon import Occurrence
from mpc_gms.model.plan import Plan
from mpc_gms.model.plant import Plant, Task, require_known
from mpc_gms.model.state import Memory, State
from mpc_gms.model.weeks import Week, span_in_year
from mpc_gms.solver.search import Search
from mpc_gms.solver.solve import solve


def plan(
    plant: Plant | str | Path,
    start: Week | str | date | None = None,
    *,
    seed: int = 0,
    time_limit: float | None = None,
    solver: str = "swarm",
) -> Plan:
    """The best plan found from `start`, by default the present week.

    `plant` may be a plant file or the name of a bundled case. Without a time limit, in seconds,
    a seed always gives the same plan.
    """
    if not isinstance(plant, Plant):
        from mpc_gms.files.plant_file import load_plant

        plant = load_plant(plant)
    week = Week.at(datetime.now(UTC), plant.timezone) if start is None else Week.parse(start)
    search = Search(seed=seed, time_limit=time_limit, solver=solver)
    return first_plan(State(plant=plant), week, search)


def first_plan(state: State, start: Week, search: Search) -> Plan:
    return replan(state, build_horizon(state, start), search, news=[]).plan


def check(
    state: State, starts: Sequence[tuple[str, Week]], start: Week | None, search: Search
) -> Plan:
    """Score a planner's own starts, with the best running units found for them.

    The plan begins in `start`, by default week 1 of the first outage's year.
    """
    began, tasks = perf_counter(), {task.id: task for task in state.plant.maintenance}
    for name, _ in starts:
        require_known("task", name, tasks, "task")
    if start is None:
        today = Week.at(datetime.now(UTC), state.plant.timezone)
        start = Week.of(min((week for _, week in starts), default=today).year, 1)
    rows: dict[str, list[Week]] = defaultdict(list)
    known_since: dict[str, Week] = {}
    begun = []
    for name, week in sorted(starts):
        task = tasks[name]
        year = _nearest_year(task, week)
        opens, closes = span_in_year(task.window, year)
        if week < start:
            work = Occurrence(task, year, opens, closes, task.weeks)
            begun.append(work.placed(week).model_copy(update={"status": "finished"}))
        else:
            rows[name].append(week)
            # To list work is to say that it is owed, though its window opened earlier.
            known_since.setdefault(name, min(opens, start))
    memory = Memory(first_week=start, known_since=known_since, begun=tuple(begun))
    horizon = build_horizon(state.model_copy(update={"memory": memory}), start)
    owed = defaultdict(list)
    for work in horizon.occurrences:
        owed[work.task.id].append(work)
    outages = [
        work.placed(week)
        for name, weeks in rows.items()
        for work, week in _paired(tasks[name], owed[name], weeks, horizon.weeks[-1].week)
    ]
    fixed = with_fixed(horizon, outages)
    solution = solve(compile_problem(fixed), search)
    seconds = perf_counter() - began - solution.compile_seconds
    scored = score(horizon, outages, outputs_of(fixed, solution))
    return scored.model_copy(update={"solve_seconds": seconds, "seed": search.seed})


def _nearest_year(task: Task, week: Week) -> int:
    year = window_year(task, week)
    late = week - span_in_year(task.window, year)[1]
    early = span_in_year(task.window, year + 1)[0] - week
    return year + (task.recurs and early < late)


def _paired(
    task: Task, owed: list[Occurrence], weeks: list[Week], last: Week
) -> list[tuple[Occurrence, Week]]:
    """Each start with the occurrence that it stands for. Years beyond the plan are left out."""
    if len(owed) == len(weeks):
        return list(zip(owed, weeks, strict=True))
    by_year, pairs = {work.year: work for work in owed}, []
    for week in weeks:
        if work := by_year.pop(_nearest_year(task, week), None):
            pairs.append((work, week))
        elif week <= last:
            raise InputError(
                f"{task.id} is listed in {week}, but no further outage of it is due then; "
                "remove the row, or give the extra work a task of its own"
            )
    return pairs
