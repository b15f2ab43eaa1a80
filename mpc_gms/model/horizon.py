"""One planning problem in the planner's terms, with forecasts and overrides already applied."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal

from mpc_gms.model.constraints import Constraint, Setting
from mpc_gms.model.days import last_of, weeks_touched
from mpc_gms.model.plan import Outage, Terms
from mpc_gms.model.plant import Plant, Task, Unit, profile_at
from mpc_gms.model.weeks import Week
from mpc_gms.model.work_order import WorkOrder


@dataclass(slots=True)
class Occurrence:
    """A work order with what its overrides ask of it."""

    order: WorkOrder
    window: tuple[Week, Week] | None
    constraints: tuple[Constraint, ...] = ()
    # Its window opens in the tail. It is placed so that room is left for it, but not published.
    lookahead: bool = False
    id: str = field(init=False)
    task: Task = field(init=False)
    weekday: int = field(init=False)
    weeks: int = field(init=False)
    opens: Week = field(init=False)
    closes: Week = field(init=False)
    last_start: Week = field(init=False)  # that keeps the whole outage in its window

    def __post_init__(self) -> None:
        order = self.order
        self.id, self.task = order.id, order.rule
        self.weekday = order.first_day.weekday() if order.first_day else order.rule.weekday
        self.weeks = weeks_touched(self.weekday, order.days)
        self.opens, self.closes = self.window or (order.start, order.end)
        self.last_start = self.closes - (self.weeks - 1)

    def placed(self, start: Week) -> Outage:
        """The outage that a search proposes."""
        first_day = start.day(self.weekday)
        status = "pinned" if start == self.order.pin else "advisory"
        days = first_day, last_of(first_day, self.order.days)
        return _outage(self.order, *days, self.window, status)

    def fixed(self) -> Outage:
        """The outage on the order's own days."""
        status = self.order.state if self.order.has_begun else "pinned"
        return _outage(self.order, *self.order.span, self.window, status)


def _outage(
    order: WorkOrder, first_day: date, last_day: date, window: tuple[Week, Week] | None, status: Any
) -> Outage:
    return Outage(
        task=order.task,
        unit=order.unit,
        year=order.year,
        start=Week.containing(first_day),
        end=Week.containing(last_day),
        derate_mw=order.derate_mw,
        window=window,
        status=status,
        order=order.id,
        first_day=first_day,
        last_day=last_day,
        approved=order.state != "proposed",
    )


@dataclass(frozen=True, slots=True)
class Link:
    """From `least` to `most` whole weeks pass between the end of one order and another's start."""

    rule: Literal["gap", "precedence"]
    first: str
    then: str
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
    lost_by_day: dict[str, list[float]] = field(default_factory=dict)  # from Monday on
    hourly_net_mw: Any = field(default=None, compare=False)  # by weather year and hour; may be < 0


@dataclass(frozen=True, slots=True)
class Horizon:
    """The weeks that a plan lists, then the tail that holds the rest of its windows."""

    plant: Plant
    terms: Terms
    weeks: tuple[Conditions, ...]
    listed: int
    work: dict[str, Occurrence]  # by order: the two below, and any that no plan can place
    occurrences: tuple[Occurrence, ...]  # the search's to place
    fixed: tuple[Outage, ...]  # approved, in progress or finished: beyond any search's reach
    settings: tuple[Setting, ...]
    links: tuple[Link, ...]
    running: frozenset[str]  # in the week before
    output_mw: dict[str, float]  # in the week before, where known
    notes: tuple[str, ...] = ()
    first_week_closed: bool = False  # to proposed work, for want of approval

    @property
    def start(self) -> Week:
        return self.weeks[0].week

    def day_slice(self, first_day: date, last_day: date) -> slice:
        """These days in an array that begins on the first Monday."""
        first, last = ((day - self.start.monday).days for day in (first_day, last_day))
        return slice(max(first, 0), max(last + 1, 0))

    def fuel_prices(self, units: Iterable[Unit]) -> list[list[float]]:
        """By unit and week; 0 for a unit that names no fuel."""
        prices = {
            fuel: [profile_at(profile, week.week) for week in self.weeks]
            for fuel, profile in self.plant.fuel_prices.items()
        }
        return [prices[unit.fuel] if unit.fuel else [0] * len(self.weeks) for unit in units]

    def ratings_mw(self, units: Iterable[Unit], *, nameplate: bool = False) -> list[list[float]]:
        """By unit and week. The `nameplate` is not derated by the forced outage rate."""
        size = Unit.size_mw if nameplate else self.plant.rating_mw
        return [
            [size(unit)] * len(self.weeks)
            if unit.seasonal_mw is None
            else [size(unit, week.week) for week in self.weeks]
            for unit in units
        ]
