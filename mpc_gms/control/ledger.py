"""Which work has begun and which is owed. Windows are anchored in the calendar."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from mpc_gms.model import events
from mpc_gms.model.horizon import Occurrence
from mpc_gms.model.plan import Outage
from mpc_gms.model.plant import Task
from mpc_gms.model.state import State
from mpc_gms.model.weeks import Week, span_in_year


def window_year(task: Task, week: Week) -> int:
    """The year of the task's last window to have opened by this week."""
    if not task.recurs:
        return span_in_year(task.window, week.year)[0].year
    return next(y for y in count(week.year, -1) if span_in_year(task.window, y)[0] <= week)


class Ledger:
    """The state's tasks as they stand for a plan from `start`, with overrides applied."""

    def __init__(self, state: State, start: Week) -> None:
        self._memory, self._start = state.memory, start
        units = {unit.id for unit in state.plant.units}
        self.tasks = {task.id: task for task in state.plant.maintenance}
        self._jobs: set[str] = set()
        self._overrides: dict[str, list[events.Override]] = defaultdict(list)
        for override in state.overrides:
            if isinstance(override, events.OccurrenceOverride | events.Ban):
                self._overrides[override.task].append(override)
            elif isinstance(override, events.Job) and override.unit in units:
                self.tasks.setdefault(override.task, override.as_task())
                self._jobs.add(override.task)
        self._published: dict[str, set[int]] = defaultdict(set)
        for outage in state.published.outages if state.published else ():
            self._published[outage.task].add(outage.year)
        decision = state.memory.decision
        self._under_way = {outage.key for outage in decision.outages} if decision else set()
        self._begun: dict[str, dict[int, Outage]] = defaultdict(dict)
        for task in self.tasks.values():
            if task.last_finished:
                outage = _last_finished(task, task.last_finished)
                self._begun[task.id][outage.year] = outage
        for outage in state.memory.begun:
            if outage.unit in units:
                self._begun[outage.task][outage.year] = self._as_it_stands(outage)

    @property
    def begun(self) -> tuple[Outage, ...]:
        return tuple(outage for years in self._begun.values() for outage in years.values())

    def owed(self, task: Task) -> Iterator[Occurrence]:
        """The occurrences still to begin, in order; without end for a recurring task."""
        for year in self._years(task):
            if not self._cancelled(task, year):
                yield self._occurrence(task, year)

    def presumed_done(self, task: Task) -> bool:
        """Whether this first plan of the task skips work that could still fall in it."""
        if task.id in self._memory.known_since or self._begun[task.id]:
            return False
        year = window_year(task, self._start - 1)
        opens, closes = span_in_year(task.window, year)
        skipped = next(self._years(task), None) != year and opens < self._start
        return skipped and (closes >= self._start or year == self._start.year)

    def skipped(self) -> dict[str, int]:
        """Cancellations whose windows have closed, which then outlive their overrides."""
        past = {name: year for name, year in self._memory.skipped.items() if name in self.tasks}
        for name in self._overrides.keys() & self.tasks.keys():
            task = self.tasks[name]
            for year in self._years(task):
                if (
                    not self._cancelled(task, year)
                    or span_in_year(task.window, year)[1] >= self._start
                ):
                    break
                past[name] = year
        return past

    def _years(self, task: Task) -> Iterator[int]:
        done = {*self._begun[task.id]}
        if task.id in self._memory.skipped:
            done.add(self._memory.skipped[task.id])
        known_since = self._memory.known_since.get(task.id, self._start)
        if not task.recurs:
            opens, closes = span_in_year(task.window, self._start.year)
            from_the_first = known_since == (self._memory.first_week or self._start)
            missed = (opens if from_the_first else closes) < known_since
            owed = task.id in self._jobs or task.last_finished or not missed
            if opens.year not in done and (owed or opens.year in self._published[task.id]):
                yield opens.year
            return
        published = self._published[task.id] - done
        year = max(done) + task.every_years if done else window_year(task, known_since - 1) + 1
        # An override can make a later year's work begin first.
        if not task.last_finished or window_year(task, task.last_finished) < max(done):
            yield from sorted(earlier for earlier in published if done and earlier < max(done))
        # One overhaul makes up for several that were missed.
        while year not in published and self._missed(task, year + task.every_years):
            year += task.every_years
        yield from count(year, task.every_years)

    def _missed(self, task: Task, year: int) -> bool:
        return span_in_year(task.window, year)[1] - (task.weeks - 1) < self._start

    def _about(self, task: str, year: int) -> list[events.Override]:
        return [o for o in self._overrides.get(task, ()) if getattr(o, "year", year) == year]

    def _cancelled(self, task: Task, year: int) -> bool:
        return any(isinstance(override, events.Cancel) for override in self._about(task.id, year))

    def _occurrence(self, task: Task, year: int) -> Occurrence:
        work = Occurrence(task, year, *span_in_year(task.window, year), weeks=task.weeks)
        for override in self._about(task.id, year):
            match override:
                case events.Pin():
                    work = replace(work, pin=override.start)
                case events.Ban():
                    work = replace(work, banned=(*work.banned, (override.start, override.end)))
                case events.Window():
                    work = replace(work, opens=override.start, closes=override.end)
                case events.Extend():
                    work = replace(work, weeks=work.weeks + override.weeks)
                case events.Defer():
                    work = replace(work, not_before=override.start)
        if work.not_before and work.not_before > work.last_start:
            work = replace(work, closes=work.not_before + (work.weeks - 1))
        return work

    def _as_it_stands(self, outage: Outage) -> Outage:
        if outage.status == "finished":
            return outage
        end = outage.end
        for override in self._about(outage.task, outage.year):
            if isinstance(override, events.Extend):
                end += override.weeks
            elif isinstance(override, events.Finish):
                end = override.end
        if self._memory.decision and outage.key in self._under_way:
            end = max(end, self._memory.decision.week - 1)  # weeks that are past stay worked
        return outage.model_copy(update={"end": max(end, outage.start)})


def _last_finished(task: Task, end: Week) -> Outage:
    year = window_year(task, end)
    if not task.recurs and end < span_in_year(task.window, year)[0]:
        year -= 1  # earlier work than this job, which is therefore still owed
    return Outage(
        task=task.id,
        unit=task.unit,
        year=year,
        start=end - (task.weeks - 1),
        end=end,
        derate_mw=task.derate_mw,
        status="finished",
    )
