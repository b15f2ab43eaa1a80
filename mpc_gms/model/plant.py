"""A fleet, its maintenance tasks and its rules: the plant file once it is read."""

from __future__ import annotations

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from statistics import fmean
from typing import Annotated, Any, Literal, Self
from zoneinfo import available_timezones

from pydantic import Field, field_validator, model_validator

from mpc_gms.model.base import Amount, Frozen, Name, Positive, Share
from mpc_gms.model.budget import MOST_BUDGETS, Budget
from mpc_gms.model.forecast import Forecast
from mpc_gms.model.hourly_traits import Losses
from mpc_gms.model.hours import Hours
from mpc_gms.model.network import MOST_LINE_OUTAGES, LineOutage, Network
from mpc_gms.model.objective import TRAITS, Traits
from mpc_gms.model.objective import Objective as Objective
from mpc_gms.model.profile import Profile as Profile
from mpc_gms.model.profile import figures_of
from mpc_gms.model.profile import profile_at as profile_at
from mpc_gms.model.readings import MOST_READINGS, Reading, impossible_reading, merged
from mpc_gms.model.schedule import Schedule
from mpc_gms.model.storage import MOST_STORES, Storage
from mpc_gms.model.suggestions import Mistake, did_you_mean
from mpc_gms.model.task import CREW as CREW
from mpc_gms.model.task import Task as Task
from mpc_gms.model.unit import Unit as Unit
from mpc_gms.model.weeks import LONGEST_OUTAGE_WEEKS as LONGEST_OUTAGE_WEEKS
from mpc_gms.model.weeks import Span, Week

MOST_UNITS = 10_000
MOST_TASKS = 30_000


class Limit(Frozen):
    """A cap on maintenance among some units (all, if none are named), always or in given weeks."""

    name: Name = Field(description="Names it in violations.")
    units: tuple[Name, ...] | None = Field(
        default=None, description="Their ids; by default all units."
    )
    at_most: Annotated[int, Field(ge=0, le=MOST_UNITS)] | None = Field(
        default=None, description="The units that may be in maintenance at once."
    )
    at_most_mw: Amount | None = Field(
        default=None, description="The MW that may be in maintenance at once."
    )
    weeks: tuple[Span, ...] | None = Field(
        default=None, description="[first, last], or a list of such."
    )

    @field_validator("weeks", mode="before")
    @classmethod
    def _one_span_or_several(cls, given: Any) -> Any:
        if not isinstance(given, list | tuple):
            return given
        if len(given) == 2 and not any(isinstance(item, list | tuple) for item in given):
            return [given]
        return [item if isinstance(item, list | tuple) else (item, item) for item in given]

    @model_validator(mode="after")
    def _limits_something(self) -> Self:
        if self.at_most is None and self.at_most_mw is None:
            raise Mistake(f"the limit {self.name!r} needs at_most or at_most_mw")
        return self


class Precedence(Frozen):
    """In each year, one task ends before another starts."""

    first: Name = Field(description="The id of the task that ends first.")
    then: Name = Field(description="The id of the task that follows.")


class Reserve(Frozen):
    """The capacity required above the net peak: `mw` + `share_of_peak` times the peak."""

    mw: Amount = Field(default=0, description="A fixed part.")
    share_of_peak: Share = Field(default=0, description="A part that follows the week's peak.")


class Wind(Frozen):
    """How far plans count on the forecast wind, and what deviations are charged."""

    unavailability: Share = Field(default=0, description="The share that is not counted as energy.")
    capacity_credit: Share = Field(
        default=0, description="The share that is counted against the peak."
    )
    reference_mw: Amount = Field(default=0, description="The wind that the grid counts on.")
    surplus_charge: Amount = Field(
        default=0, description="For each MWh of wind above the reference."
    )
    deficit_charge: Amount = Field(
        default=0, description="For each MWh of wind below the reference."
    )


class Prices(Frozen):
    """What harm and CO2 cost. The first two are derived from the fleet unless they are given."""

    unserved_energy: Positive | None = Field(default=None, description="For each MWh.")
    reserve_shortfall: Amount | None = Field(default=None, description="For each MW and hour.")
    co2: Amount = Field(default=0, description="For each tonne.")


class Stability(Frozen):
    """How readily published outages move, and who approves them."""

    notice_weeks: Annotated[int, Field(ge=0, le=52)] = Field(
        default=4, description="Work due this soon moves only to avoid harm."
    )
    move_cost: Amount | None = Field(default=None, description="What a move must save, in value.")
    approval: Literal["auto", "required"] = Field(
        default="auto", description="With `required`, only work that a person has approved begins."
    )


class Plant(Frozen):
    """A fleet, its maintenance tasks, its rules and its demand."""

    format: Literal[1] = Field(default=1, description="The version of the plant file.")
    name: Name = Field(description="Names the plant in the store and the API.")
    timezone: str = Field(
        default="UTC", description="Weeks begin on Monday at 00:00 in this IANA zone."
    )
    currency: Name | None = Field(default=None, description="A label for money.")
    forecast: Forecast = Field(default=Forecast(), description="Demand, wind and price by week.")
    hours: Hours | None = Field(
        default=None, description="Hourly load, wind and solar, by weather year."
    )
    objective: Objective = Field(
        default="cost", description="What plans minimise; with `hours`, by default `expected_cost`."
    )
    horizon_weeks: Annotated[int, Field(ge=1, le=260)] = Field(
        default=52, description="The weeks that each plan covers."
    )
    crew: Profile | None = Field(
        default=None, description="People available, as a profile; by default unlimited."
    )
    resources: dict[Name, Profile] = Field(
        default={}, description="Further weekly limits by name, each a profile."
    )
    reserve: Reserve = Field(default=Reserve(), description="The capacity required above the peak.")
    wind: Wind = Field(default=Wind(), description="How far plans count on the wind.")
    prices: Prices = Field(
        default=Prices(), description="Of unserved energy, missing reserve and CO2."
    )
    fuel_prices: dict[Name, Profile] = Field(
        default={}, description="For each fuel by name, a profile."
    )
    stability: Stability = Field(
        default=Stability(), description="How readily outages move, and who approves them."
    )
    derate_by_forced_outage_rate: bool = Field(
        default=False, description="Count on each unit less its outage rate."
    )
    units: Annotated[tuple[Unit, ...], Field(min_length=1, max_length=MOST_UNITS)] = Field(
        description="The generating units."
    )
    storage: Annotated[tuple[Storage, ...], Field(max_length=MOST_STORES)] = Field(
        default=(), description="Batteries and pumped stores. They need `hours`."
    )
    maintenance: Annotated[tuple[Task, ...], Field(max_length=MOST_TASKS)] = Field(
        default=(), description="The tasks."
    )
    limits: tuple[Limit, ...] = Field(
        default=(), description="Caps on what is in maintenance at once."
    )
    precedence: tuple[Precedence, ...] = Field(
        default=(), description="Tasks that must follow others."
    )
    budgets: Annotated[tuple[Budget, ...], Field(max_length=MOST_BUDGETS)] = Field(
        default=(), description="Water or fuel that units share. They need `hours`."
    )
    network: Network | None = Field(default=None, description="The lines that must carry the peak.")
    line_outages: Annotated[tuple[LineOutage, ...], Field(max_length=MOST_LINE_OUTAGES)] = Field(
        default=(), description="Branches of the network that are out for some days."
    )
    losses: Losses | None = Field(
        default=None, description="Network losses, for hourly dispatch only."
    )
    schedule: Schedule | None = Field(
        default=None, description="The outages that are done, under way or booked."
    )
    readings: Annotated[tuple[Reading, ...], Field(max_length=MOST_READINGS)] = Field(
        default=(), description="Meter readings, for work that is due by use."
    )

    @property
    def commits_output(self) -> bool:
        """Whether plans choose running units and their output, or only outages."""
        return self.traits.commits_output

    @property
    def traits(self) -> Traits:
        return TRAITS[self.objective]

    @property
    def equipment(self) -> tuple[Unit, ...]:
        """All that can have tasks and outages: the units, and each store as a unit of its size."""
        return *self.units, *(
            Unit(id=one.id, station=one.station, bus=one.bus, max_mw=one.max_mw)
            for one in self.storage
        )

    def cost_curve(self, unit: Unit, week: Week | None = None) -> list[float]:
        """Three coefficients for an hour, with fuel at that week's price or at the mean given."""
        curve = unit.no_load_cost, unit.marginal_cost, unit.quadratic_cost
        if unit.fuel is None:
            return list(curve)
        prices = self.fuel_prices[unit.fuel]
        price = fmean(figures_of(prices)) if week is None else profile_at(prices, week)
        return [own + price * burnt for own, burnt in zip(curve, unit.fuel_per_h, strict=True)]

    @property
    def outlook(self) -> Forecast:
        """The weekly forecast, with the hours' own figures wherever it gives none."""
        return self.hours.profile.updated(self.forecast) if self.hours else self.forecast

    def rating_mw(self, unit: Unit, week: Week | None = None) -> float:
        """The capacity that plans count on when nothing is out."""
        return unit.size_mw(week) * self._counted_share(unit)

    def least_mw(self, unit: Unit) -> float:
        """The least that the unit runs at. With less capacity than this it counts as out."""
        return min(unit.min_mw, unit.smallest_mw * self._counted_share(unit))

    def _counted_share(self, unit: Unit) -> float:
        return 1 - unit.forced_outage_rate * self.derate_by_forced_outage_rate

    def require_hours_if_needed(self) -> None:
        if self.traits.is_hourly and self.hours is None:
            raise Mistake(
                "the objective expected_cost needs hourly load; name its file under `hours`",
                "objective",
            )

    @model_validator(mode="before")
    @classmethod
    def _hours_set_the_objective(cls, given: Any) -> Any:
        if isinstance(given, dict) and given.get("hours") and "objective" not in given:
            return {**given, "objective": "expected_cost"}
        return given

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            Week.of(2000, 1).begins(name)
        except (KeyError, ValueError, OSError):
            hint = did_you_mean(name, available_timezones(), "use a name such as Europe/Berlin")
            raise Mistake(f"unknown time zone {name!r}; {hint}") from None
        return name

    @model_validator(mode="after")
    def _references_hold(self) -> Self:
        refuse_repeats("units", [unit.id for unit in self.units], "give each unit its own id")
        tasks = [task.id for task in self.maintenance]
        refuse_repeats("maintenance", tasks, "give each task of a unit its own id")
        if CREW in self.resources:
            raise Mistake("crew has a key of its own; move it to the top level", "resources", CREW)
        units = {unit.id: unit for unit in self.equipment}
        self._check_hourly_keys()
        self._check_network()
        for index, task in enumerate(self.maintenance):
            self.check_task(task, units, "maintenance", index)
        for index, limit in enumerate(self.limits):
            for place, name in enumerate(limit.units or ()):
                require_known("unit", name, units, "limits", index, "units", place)
        for index, reading in enumerate(self.readings):
            require_known("unit", reading.unit, units, "readings", index, "unit")
        if fault := impossible_reading(merged(self.readings)):
            days = [(reading.unit, reading.day) for reading in self.readings]
            raise Mistake(fault[1], "readings", days.index((fault[0].unit, fault[0].day)))
        for index, unit in enumerate(self.units):
            if unit.fuel and unit.fuel not in self.fuel_prices:
                hint = did_you_mean(unit.fuel, self.fuel_prices, "give its price under fuel_prices")
                raise Mistake(f"unknown fuel {unit.fuel!r}; {hint}", "units", index, "fuel")
        require_convex_costs(self.units, self.prices.co2)
        self._check_precedence(set(tasks))
        if self.losses:
            self.losses.check([unit.max_mw for unit in self.units])
        return self

    def _check_hourly_keys(self) -> None:
        self.require_hours_if_needed()
        for key in ("budgets", "storage"):
            if getattr(self, key) and self.hours is None:
                raise Mistake(f"the key {key} needs hourly load; name its file under `hours`", key)
        names = {unit.id for unit in self.units}
        for index, budget in enumerate(self.budgets):
            for place, name in enumerate(budget.units):
                require_known("unit", name, names, "budgets", index, "units", place)
        for index, store in enumerate(self.storage):
            if store.id in names:
                raise Mistake(
                    f"the id {store.id!r} is used twice; give each store its own", "storage", index
                )
            names.add(store.id)

    def _check_network(self) -> None:
        if self.network is None:
            if self.line_outages:
                mend = "name its MATPOWER case under `network`"
                raise Mistake(f"the key line_outages needs a network; {mend}", "line_outages")
            return
        in_service = {bus.id: bus.in_service for bus in self.network.buses}
        for key in ("units", "storage"):
            for index, one in enumerate(getattr(self, key)):
                if one.bus is None:
                    fault = f"{one.id} has no bus; with a network, give each unit and store its bus"
                    raise Mistake(fault, key, index)
                if not in_service.get(one.bus):
                    fault = "is out of service" if one.bus in in_service else "the network lacks"
                    message = f"{one.id} is at bus {one.bus}, which {fault}; give the bus it feeds"
                    raise Mistake(message, key, index, "bus")
        self.network.rows_of(self.line_outages)

    def check_task(self, task: Task, units: dict[str, Unit], *path: str | int) -> None:
        """Raise a Mistake unless the task fits this plant."""
        require_known("unit", task.unit, units, *path, "unit")
        for name in task.resources:
            require_known("resource", name, self.resources, *path, "resources", name)
        if task.derate_mw and task.derate_mw > units[task.unit].max_mw:
            raise Mistake(
                f"derate_mw {task.derate_mw:g} is more than {task.unit} has; "
                "leave it out for a full outage",
                *path,
                "derate_mw",
            )

    def _check_precedence(self, tasks: set[str]) -> None:
        order: TopologicalSorter[str] = TopologicalSorter()
        for index, rule in enumerate(self.precedence):
            require_known("task", rule.first, tasks, "precedence", index, "first")
            require_known("task", rule.then, tasks, "precedence", index, "then")
            order.add(rule.then, rule.first)
        try:
            order.prepare()
        except CycleError as error:
            cycle = error.args[1]
            index = self.precedence.index(Precedence(first=cycle[-2], then=cycle[-1]))
            message = f"precedence has a cycle: {' before '.join(cycle)}; remove one of its rules"
            raise Mistake(message, "precedence", index) from None


def require_known(kind: str, name: str, known: dict[str, Any] | set[str], *path: str | int) -> None:
    """Raise a Mistake that suggests the nearest name, unless this one is known."""
    if name not in known:
        hint = did_you_mean(name, known, f"name a {kind} that the plant has")
        raise Mistake(f"unknown {kind} {name!r}; {hint}", *path)


def require_convex_costs(units: Sequence[Unit], co2_price: float) -> None:
    """Raise a Mistake if priced CO2 bends a unit's cost curve downwards."""
    for index, unit in enumerate(units):
        if unit.quadratic_cost + co2_price * unit.co2_t_per_h[2] < 0:
            raise Mistake(
                "with its CO2 priced, this unit's cost curve bends downwards; "
                "raise the quadratic coefficient",
                *("units", index, "co2_t_per_h"),
            )


def refuse_repeats(key: str, ids: list[str], mend: str) -> None:
    """Raise a Mistake at the first id that is used twice."""
    seen = set()
    for index, name in enumerate(ids):
        if name in seen:
            raise Mistake(f"the id {name!r} is used twice; {mend}", key, index)
        seen.add(name)
