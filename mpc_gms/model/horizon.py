"""One planning problem in the planner's terms, with forecasts and overrides already applied."""

from dataclasses import dataclass, field
from typing import Literal

from mpc_gms.model.plan import OccurrenceKey, Outage, Terms
from mpc_gms.model.plant import Plant, Task
from mpc_gms.model.weeks import Week


@dataclass(frozen=True, slots=True)
class Occurrence:
    """Work that is owed and has not begun."""

    task: Task
    year: int
    opens: Week
    closes: Week
    weeks: int
    pin: Week | None = None
    not_before: Week | None = None
    banned: tuple[tuple[Week, Week], ...] = ()
    # Its window opens in the tail. It is placed so that room is left for it, but not published.
    lookahead: bool = False

    @property
    def key(self) -> OccurrenceKey:
        return self.task.id, self.year

    @property
    def last_start(self) -> Week:
        """The last that keeps the whole outage in its window."""
        return self.closes - (self.weeks - 1)

    def placed(self, start: Week) -> Outage:
        return Outage(
            task=self.task.id,
            unit=self.task.unit,
            year=self.year,
            start=start,
            end=start + (self.weeks - 1),
            derate_mw=self.task.derate_mw,
            window=(self.opens, self.closes),
            status="pinned" if start == self.pin else "advisory",
        )


@dataclass(frozen=True, slots=True)
class Link:
    """From `least` to `most` weeks pass between the end of one occurrence and another's start."""

    rule: Literal["gap", "precedence"]
    first: OccurrenceKey
    then: OccurrenceKey
    least: int = 0
    most: int | None = None


@dataclass(frozen=True, slots=True)
class Conditions:
    """What one week demands and offers before any maintenance."""

    week: Week
    peak_mw: float
    mean_mw: float
    wind_mw: float  # usable as energy
    net_peak_mw: float  # less firm wind
    reserve_mw: float
    price_per_mwh: float = 0
    filled: bool = False
    resources: dict[str, float] = field(default_factory=dict)  # unlimited if absent
    lost_mw: dict[str, float] = field(default_factory=dict)  # by unit: forced out or off
    forced_on: frozenset[str] = frozenset()


@dataclass(frozen=True, slots=True)
class Horizon:
    """The weeks that a plan lists, then the tail that holds the rest of its windows."""

    plant: Plant
    terms: Terms
    weeks: tuple[Conditions, ...]
    listed: int
    tasks: dict[str, Task]  # the plant's, and one-off jobs
    occurrences: tuple[Occurrence, ...]
    begun: tuple[Outage, ...]  # finished or in progress, and beyond any plan's reach
    links: tuple[Link, ...]
    running: frozenset[str]  # in the week before
    output_mw: dict[str, float]  # in the week before, where known
    notes: tuple[str, ...] = ()

    @property
    def start(self) -> Week:
        return self.weeks[0].week
