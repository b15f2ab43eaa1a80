"""A planner's own schedule: rows of task, start and end, or one of our exports after editing."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from pydantic import ValidationError

from mpc_gms.files.fleet.references import TableOptions
from mpc_gms.files.fleet.spellings import MAINTENANCE, STATION, UNIT
from mpc_gms.files.formats.table import refuse_past
from mpc_gms.files.mapping import Spellings
from mpc_gms.files.record_cells import COUNT, read_amounts, read_megawatts, read_weeks
from mpc_gms.files.records import Records, find_records, has_fields
from mpc_gms.files.schedule_days import days_of, read_row_dates
from mpc_gms.files.statuses import CALLED_OFF, REPLACED, meaning_of
from mpc_gms.files.tables import Table, quoted, read_tables
from mpc_gms.files.unit_names import match_names, qualified, units_meant
from mpc_gms.model.base import InputError
from mpc_gms.model.plant import Plant, Task
from mpc_gms.model.schedule import MOST_BOOKINGS, Booking, Schedule, check_rows
from mpc_gms.model.suggestions import did_you_mean, in_brief
from mpc_gms.model.weeks import HOURS_PER_WEEK, Week

_OF = "(planned|scheduled|outage|maintenance)?"
SPELLINGS: Spellings = {
    "order": ("(work)?order(id)?",),
    "task": ("task", "(task|job)(id|name)?", "work|activity"),
    "unit": UNIT,
    "station": STATION,
    "name": ("id|name",),
    "plan_start": ("planstart",),
    "start": (
        "start",
        f"{_OF}(start|begin)(s|ing)?week",
        f"{_OF}(start|begin)(s|n|ing)?(date|day)?|from|(date|out)from|von",
        f"{_OF}(start|begin)(s|n|ing)?time",
        "week",
    ),
    "end": (
        "end",
        f"{_OF}(end|finish)(s|ing)?week",
        f"{_OF}(end|finish)(s|e|ing)?(date|day)?|to|(date|out)to|until|through|bis",
        f"{_OF}(end|finish)(s|e|ing)?time",
    ),
    "first_day": ("firstday",),
    "last_day": ("lastday",),
    "length": ("weeks", "days", "(outage)?(duration|length)(in)?(weeks|days)?"),
    "derate_mw": ("derat(e|ing)|reduction|mw(lost|out)|(lost|outage)(mw)?",),
    "crew": MAINTENANCE["crew"],
    "status": ("status", "state"),
}
_SHAPES = [(key, start) for key in ("task", "unit", "name") for start in ("start", "first_day")]
MOST_ROWS_NAMED = 20


@dataclass(frozen=True)
class ScheduleReading:
    """A schedule, and notes for the user on how it was read."""

    schedule: Schedule
    notes: tuple[str, ...]


def read_schedule(
    data: bytes,
    source: str,
    plant: Plant,
    options: TableOptions | None = None,
    *,
    year: int | None = None,
    published: Mapping[str, date] | None = None,
    by_start: bool = False,
) -> ScheduleReading:
    """All rows, or an error that names each one that cannot be taken.

    A week number is that week of `year`. `published` has each order's first day, which tells
    whether the weeks or the days of an export were edited. With `by_start`, a row that gives no
    last day is its task's length from the week of its start.
    """
    options = options or TableOptions()
    names = _Names(plant)
    records = _find_rows(read_tables(data, source, sheet=options.sheet), names, options.map)
    refuse_past(MOST_BOOKINGS, len(records.rows), "rows", records.table.name)
    written = read_row_dates(records, plant.timezone, options.date_order, options.decimal)
    named = names.of(records)
    columns = zip(
        named,
        written,
        _figures(records, options, [names.size_mw(*pair) for pair in named]),
        records.texts("order"),
        records.texts("status"),
        strict=True,
    )
    bookings: dict[tuple[str, str, date], Booking] = {}
    faults, unfit = [], []
    for position, ((task, unit), row, figures, order, status) in enumerate(columns):
        try:
            name, unit_id, own = names.meant(task, unit)
            days, fits = days_of(row, own, year, (published or {}).get(order), by_start)
            called_off = meaning_of(status) in (CALLED_OFF, REPLACED)
            booking = _booking(
                name, unit_id, days, order=order or None, cancelled=called_off, **figures
            )
            names.check(booking)
            # A row that was called off may stand beside the one that replaced it.
            twin = bookings.get(key := (name, unit_id, days[0]))
            if twin and not (twin.cancelled or called_off):
                raise InputError(f"{quoted(name)} starts twice on {days[0]}; keep one row")
            bookings[key] = twin if twin and called_off else booking
            unfit += [name] * (not fits)
        except InputError as error:
            faults.append(f"{records.place(position)}: {error}")
    if faults:
        more = f"\nand {len(faults) - MOST_ROWS_NAMED:,} more" * (len(faults) > MOST_ROWS_NAMED)
        raise InputError("\n".join(faults[:MOST_ROWS_NAMED]) + more, field="schedule")
    check_rows(bookings.values())
    schedule = Schedule(bookings=tuple(bookings.values()), plan_start=_plan_start(records, options))
    return ScheduleReading(schedule, (*records.column_notes(), *_notes(schedule, plant, unfit)))


def _find_rows(tables: list[Table], names: "_Names", column_map: Sequence[str]) -> Records:
    """The row's name comes from a column that is filled throughout."""
    shapes = [
        shape for shape in _SHAPES if has_fields(tables, SPELLINGS, shape, column_map)
    ] or _SHAPES[:1]
    errors = []
    for shape in shapes:
        try:
            return find_records(tables, SPELLINGS, shape, names.known, column_map)
        except InputError as error:
            errors.append(error)
    raise errors[0]


class _Names:
    """Which task and unit a row means."""

    def __init__(self, plant: Plant) -> None:
        self._tasks = {task.id: task for task in plant.maintenance}
        self._sizes = {unit.id: unit.max_mw for unit in plant.equipment}
        self._stations = {unit.id: unit.station for unit in plant.equipment}
        self._of_unit: dict[str, list[Task]] = defaultdict(list)
        for task in plant.maintenance:
            self._of_unit[task.unit].append(task)
        self.known = self._tasks.keys() | self._sizes.keys()

    def of(self, records: Records) -> list[tuple[str, str]]:
        """Each row's task and unit, spelt as the plant spells them where it has them."""
        units = units_meant(records, self._stations)
        tasks = records.texts("task" if "task" in records or "unit" in records else "name")
        pairs = list(zip(tasks, units, strict=True))
        of_unit = match_names((qualified(unit, task) for task, unit in pairs if task), self._tasks)
        alone = match_names(tasks, self._sizes) | match_names(tasks, self._tasks)
        return [((t and of_unit.get(qualified(u, t))) or alone.get(t, t), u) for t, u in pairs]

    def size_mw(self, name: str, unit: str) -> float:
        task = self._tasks.get(name)
        return self._sizes.get(unit or (task.unit if task else name), 0)

    def meant(self, name: str, unit: str) -> tuple[str, str, Task | None]:
        """A unit with a single task may stand for it. Any other name is a one-off job."""
        task = self._tasks.get(name)
        if task and not unit:
            return name, task.unit, task
        if not unit and name not in self._sizes:
            hint = did_you_mean(
                name[:200], self.known, f"the tasks are {in_brief(self._tasks, 12)}"
            )
            raise InputError(
                f"unknown task {quoted(name)}; {hint} (for a one-off job, give its unit)"
            )
        if unit and unit not in self._sizes:
            hint = did_you_mean(unit[:200], self._sizes, "name a unit that the plant has")
            raise InputError(f"unknown unit {quoted(unit)}; {hint}")
        if task and task.unit != unit:
            raise InputError(f"{name} is a task of {task.unit}, not of {unit}; correct one of them")
        if task or (unit and name not in ("", unit)):
            return name, unit, task
        own = self._of_unit[unit := unit or name]
        if len(own) > 1:
            tasks = in_brief((task.id for task in own), 12)
            raise InputError(f"{unit} has the tasks {tasks}; say which in a column task")
        return (own[0].id, unit, own[0]) if own else (unit, unit, None)

    def check(self, booking: Booking) -> None:
        if (booking.derate_mw or 0) > self._sizes[booking.unit]:
            raise InputError(
                f"the derate is more than {booking.unit} has; leave it out if all is lost"
            )


def _booking(task: str, unit: str, days: tuple[date, date], **fields: Any) -> Booking:
    try:
        return Booking(task=task, unit=unit, first_day=days[0], last_day=days[1], **fields)
    except ValidationError as error:
        fault = error.errors()[0]
        cause = fault.get("ctx", {}).get("error") or fault["msg"].lower()
        raise InputError(": ".join(map(str, (*fault["loc"], cause)))) from None


def _figures(records: Records, options: TableOptions, sizes: list[float]) -> list[dict[str, float]]:
    """Each row's derate and crew, where it gives them. A crew by week is the task's to give."""
    columns = {}
    if "derate_mw" in records:
        columns["derate_mw"] = read_megawatts(records.column("derate_mw"), options.decimal, sizes)
    if "crew" in records and not re.search("[^0-9., ]", "".join(records.texts("crew"))):
        factors = {**COUNT, "number/time": HOURS_PER_WEEK}
        columns["crew"] = read_amounts(records.column("crew"), options.decimal, factors)
    return [
        {key: value for key, column in columns.items() if (value := column[n])}
        for n in range(len(records.rows))
    ]


def _plan_start(records: Records, options: TableOptions) -> Week | None:
    if "plan_start" not in records:
        return None
    weeks = read_weeks(records.column("plan_start"), options.date_order)
    return min((week for week in weeks if isinstance(week, Week)), default=None)


def _notes(schedule: Schedule, plant: Plant, unfit: list[str]) -> list[str]:
    tasks = {task.id for task in plant.maintenance}
    jobs = [f"{row.task} on {row.unit}" for row in schedule.bookings if row.task not in tasks]
    lists = {
        "took as one-off jobs, since the plant has no such tasks: {}": jobs,
        "only the start is read; the other dates of {} do not fit it": list(dict.fromkeys(unfit)),
    }
    return [text.format(in_brief(names, 12)) for text, names in lists.items() if names]
