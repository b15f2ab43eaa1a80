"""Running units against an hourly load, and the answer: each one's output in each hour."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from mpc_gms.model.base import Amount, Frozen, Name
from mpc_gms.model.hourly_traits import Losses
from mpc_gms.model.plant import Reserve, Unit, Wind, refuse_repeats, require_convex_costs
from mpc_gms.model.suggestions import Mistake

MOST_HOURS = 169  # the week in which the clocks go back
MOST_UNIT_HOURS = 30_000
MOST_UNITS_WITH_LOSSES = 100
BALANCE_TOLERANCE_MW = 1e-6


def _one_or_several(given: Any) -> Any:
    return given if isinstance(given, list | tuple) else [given]


Hourly = Annotated[
    tuple[Amount, ...], Field(min_length=1, max_length=MOST_HOURS), BeforeValidator(_one_or_several)
]


class RunningUnit(Unit):
    """A unit that runs in every hour of a dispatch."""

    initial_mw: Amount | None = Field(
        default=None, description="The output in the hour before the first."
    )

    @property
    def first_reach_mw(self) -> tuple[float, float]:
        """The least and the most that the ramps allow in the first hour."""
        low, high = self.min_mw, self.max_mw
        if self.initial_mw is not None and self.ramp_down_mw_per_h is not None:
            low = max(low, self.initial_mw - self.ramp_down_mw_per_h)
        if self.initial_mw is not None and self.ramp_up_mw_per_h is not None:
            high = min(high, self.initial_mw + self.ramp_up_mw_per_h)
        return low, high

    @model_validator(mode="after")
    def _has_no_seasons(self) -> Self:
        for key, mend in (("fuel", "add it to the costs"), ("seasonal_mw", "give max_mw")):
            if getattr(self, key) is not None:
                raise Mistake(f"{key} goes by the week, and a dispatch has none; {mend}", key)
        return self

    @model_validator(mode="after")
    def _can_begin(self) -> Self:
        low, high = self.first_reach_mw
        if low > high or any(start < low and high < end for start, end in self.prohibited_zones_mw):
            raise Mistake(
                f"from {self.initial_mw:g} MW, {self.id} cannot ramp to an allowed output in an "
                "hour; give an initial_mw within its limits and outside its zones",
                "initial_mw",
            )
        return self


class Co2Price(Frozen):
    """The one price that a dispatch takes."""

    co2: Amount = Field(default=0, description="For each tonne.")


class DispatchCase(Frozen):
    """Every unit runs in every hour."""

    format: Literal[1] = 1
    name: Name
    currency: Name | None = None
    load_mw: Hourly
    wind_mw: Hourly | None = None
    wind: Wind = Wind()
    reserve: Reserve = Field(default=Reserve(), description="Its share is of each hour's load.")
    standby_mw: Amount = Field(
        default=0, description="Quick-start capacity that counts as reserve."
    )
    prices: Co2Price = Co2Price()
    units: Annotated[tuple[RunningUnit, ...], Field(min_length=1)]
    losses: Losses | None = None

    @property
    def usable_wind_mw(self) -> list[float]:
        forecast = self.wind_mw or [0.0] * len(self.load_mw)
        return [mw * (1 - self.wind.unavailability) for mw in forecast]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        hours, count = len(self.load_mw), len(self.units)
        refuse_repeats("units", [unit.id for unit in self.units], "give each unit its own id")
        if self.wind_mw and len(self.wind_mw) != hours:
            message = f"wind_mw lists {len(self.wind_mw)} hours and load_mw {hours}; give as many"
            raise Mistake(message, "wind_mw")
        if hours * count > MOST_UNIT_HOURS:
            raise Mistake(
                f"{count:,} units over {hours} hours are more than {MOST_UNIT_HOURS:,} "
                f"unit-hours; dispatch {MOST_UNIT_HOURS // count} hours at a time",
                "load_mw",
            )
        require_convex_costs(self.units, self.prices.co2)
        if self.losses and count > MOST_UNITS_WITH_LOSSES:
            message = f"losses are for at most {MOST_UNITS_WITH_LOSSES} units; add them to the load"
            raise Mistake(message, "losses")
        if self.losses:
            self.losses.check([unit.max_mw for unit in self.units])
        return self


class HourlyViolation(Frozen):
    """A rule that a dispatch breaks in one hour."""

    rule: Literal["load", "reserve", "limit", "ramp", "zone"] = Field(description="Which rule.")
    hour: int = Field(description="From 1.")
    message: str = Field(description="The breach, in a sentence.")
    amount: float = Field(description="In MW.")
    unit: str | None = Field(default=None, description="The unit, if the rule is one unit's.")


class DispatchedHour(Frozen):
    """The output, losses and reserve of one hour."""

    hour: int = Field(description="From 1.")
    load_mw: float = Field(description="As given.")
    output_mw: dict[str, float] = Field(description="By unit.")
    wind_mw: float = Field(description="The wind that is used.")
    loss_mw: float = Field(description="In the network.")
    unserved_mw: float = Field(description="Load that the units cannot meet.")
    surplus_mw: float = Field(description="Output that the load cannot take.")
    reserve_mw: float = Field(description="Capacity that is spare.")
    reserve_shortfall_mw: float = Field(description="What the reserve lacks.")
    value: float = Field(description="The hour's cost.")
    co2_t: float = Field(description="The hour's emissions.")


class Dispatch(Frozen):
    """`value` is the cost over the hours given. Load that is not served is reported, not priced."""

    case: str = Field(description="The name of the case or plant.")
    currency: str | None = Field(default=None, description="The label of money.")
    value: float = Field(description="The cost of all hours.")
    lower_bound: float | None = Field(
        default=None, description="On the cost of serving the same load."
    )
    optimal: bool = Field(default=False, description="Whether the bound is within a millionth.")
    solver: str = Field(default="", description="The method that found it.")
    seed: int = Field(default=0, description="The search's seed.")
    solve_seconds: float = Field(default=0, description="Without compiling.")
    costs: dict[str, float] = Field(description="The value by part.")
    co2_t: float = Field(description="The emissions of all hours.")
    hours: tuple[DispatchedHour, ...] = Field(description="In order.")
    violations: tuple[HourlyViolation, ...] = Field(description="The rules that it breaks.")
