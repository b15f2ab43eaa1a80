"""A planner's own schedule: rows of task and start, or one of our exports after editing."""

from collections import Counter
from dataclasses import dataclass

from mpc_gms.files.dates import DateOrder
from mpc_gms.files.fleet.headers import UNIT
from mpc_gms.files.record_cells import read_weeks
from mpc_gms.files.records import Records, Spellings, find_records, match_names
from mpc_gms.files.tables import quoted, read_tables
from mpc_gms.model.base import InputError
from mpc_gms.model.plant import Plant
from mpc_gms.model.suggestions import did_you_mean, in_brief
from mpc_gms.model.weeks import Week

_SPELLINGS: Spellings = {
    "task": ("task", "(task|job)(id|name)?", *UNIT, "id|name"),
    "start": (
        "start",
        "(planned|outage|maintenance)?(start|begin)(s|ing)?week",
        "(planned|outage|maintenance)?(start|begin)(s|ing)?(date|time)?|from|week",
        "firstday",
    ),
    "end": ("end",),
    "first_day": ("firstday",),
    "plan_start": ("planstart",),
}


@dataclass(frozen=True)
class Schedule:
    """`plan_start` is the first week of the plan that it was exported from, if it says."""

    starts: tuple[tuple[str, Week], ...]
    plan_start: Week | None
    notes: tuple[str, ...]


def read_schedule(
    data: bytes,
    source: str,
    plant: Plant,
    *,
    year: int | None = None,
    date_order: DateOrder | None = None,
) -> Schedule:
    """A date stands for the week that holds it, and a week number for that week of `year`."""
    names = _task_by_name(plant)
    records = find_records(read_tables(data, source), _SPELLINGS, ("task", "start"), names)
    written = records.texts("task")
    known = match_names(written, names)
    weeks = read_weeks(records.column("start"), date_order, "--date-order")
    starts: dict[tuple[str, Week], None] = {}
    for position, (name, week) in enumerate(zip(written, weeks, strict=True)):
        place = records.place(position)
        if name not in known:
            hint = did_you_mean(name[:200], names, f"the tasks are {in_brief(names, 12)}")
            raise InputError(f"{place}: unknown task {quoted(name)}; {hint}")
        start = names[known[name]], _dated(week, year, place)
        if start in starts:
            raise InputError(f"{place}: {quoted(name)} starts twice in {start[1]}; keep one row")
        starts[start] = None
    notes = (*records.notes, *_other_edits(records, list(starts), plant))
    return Schedule(tuple(starts), _plan_start(records, date_order), notes)


def _plan_start(records: Records, date_order: DateOrder | None) -> Week | None:
    if "plan_start" not in records:
        return None
    weeks = read_weeks(records.column("plan_start"), date_order, "--date-order")
    return min((week for week in weeks if isinstance(week, Week)), default=None)


def _task_by_name(plant: Plant) -> dict[str, str]:
    """A unit with a single task may stand for it."""
    counts = Counter(task.unit for task in plant.maintenance)
    by_unit = {task.unit: task.id for task in plant.maintenance if counts[task.unit] == 1}
    return by_unit | {task.id: task.id for task in plant.maintenance}


def _dated(week: int | Week | None, year: int | None, place: str) -> Week:
    if isinstance(week, Week):
        return week
    if week is None:
        raise InputError(f"{place}: the start is empty; write it like 2027-W05, or remove the row")
    if year is None:
        raise InputError(
            f"{place}: week {week} has no year; write it like 2027-W05, or give --start"
        )
    try:
        return Week.of(year, week)
    except InputError as error:
        raise InputError(f"{place}: {error}; give another week") from None


def _other_edits(records: Records, starts: list[tuple[str, Week]], plant: Plant) -> list[str]:
    """Someone who changed an end or a date, and not the start, should hear that it did nothing."""
    lengths = {task.id: task.weeks for task in plant.maintenance}
    expected = {
        "end": [start + (lengths[task] - 1) for task, start in starts],
        "first_day": [start for _, start in starts],
    }
    differing: dict[str, None] = {}
    for key in sorted(expected.keys() & records.at.keys()):
        for (task, _), text, week in zip(starts, records.texts(key), expected[key], strict=True):
            if _is_another_week(text, week):
                differing[task] = None
    if not differing:
        return []
    return [f"only the start is read; the other dates of {in_brief(differing, 12)} do not fit it"]


def _is_another_week(text: str, week: Week) -> bool:
    try:
        return Week.parse(text) != week
    except InputError:
        return False
