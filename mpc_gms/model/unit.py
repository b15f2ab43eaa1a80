"""A generating unit."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from mpc_gms.model.base import Amount, Frozen, Name, Number
from mpc_gms.model.hourly_traits import ValvePoint, Zones, check_zones
from mpc_gms.model.network import BusNumber
from mpc_gms.model.profile import Profile, figures_of, profile_at
from mpc_gms.model.suggestions import Mistake
from mpc_gms.model.weeks import Week


class Unit(Frozen):
    """A generating unit. An hour at g MW costs no-load + marginal * g + quadratic * g ** 2."""

    id: Name = Field(description="Unique in the plant.")
    station: Name | None = Field(
        default=None, description="Where it stands. Charts group units by it."
    )
    bus: BusNumber | None = Field(default=None, description="Where it feeds the plant's network.")
    max_mw: Amount = Field(description="The most that it gives.")
    min_mw: Amount = Field(default=0, description="The least that it runs at.")
    seasonal_mw: Profile | None = Field(default=None, description="Replaces max_mw, week by week.")
    no_load_cost: Number = Field(default=0, description="For each hour of running.")
    marginal_cost: Number = Field(default=0, description="For each MWh.")
    quadratic_cost: Amount = Field(default=0, description="For each MW squared and hour.")
    fuel: Name | None = Field(default=None, description="One of fuel_prices.")
    fuel_per_h: tuple[Number, Number, Amount] = Field(
        default=(0, 0, 0), description="Constant, linear and quadratic coefficient in the output."
    )
    start_cost: Amount = Field(
        default=0, description="For running in a week after one of standing still."
    )
    fixed_om_cost: Amount = Field(
        default=0, description="For each MW installed and hour, running or not."
    )
    ramp_up_mw_per_h: Amount | None = Field(default=None, description="By default no limit.")
    ramp_down_mw_per_h: Amount | None = Field(default=None, description="By default no limit.")
    co2_t_per_h: tuple[Number, Number, Number] = Field(
        default=(0, 0, 0), description="Constant, linear and quadratic coefficient in the output."
    )
    forced_outage_rate: Annotated[float, Field(ge=0, lt=1)] = Field(
        default=0, description="The chance of being out: 0.05 is 5 %."
    )
    must_run: bool = Field(default=False, description="It runs whenever it is available.")
    quick_start: bool = Field(
        default=False, description="It counts as reserve while it stands still."
    )
    initially_on: bool = Field(
        default=True, description="It ran in the week before the first plan."
    )
    prohibited_zones_mw: Zones = Field(
        default=(), description="Hourly dispatch stays outside these."
    )
    valve_point: ValvePoint | None = Field(
        default=None, description="A ripple in the cost, for hourly dispatch only."
    )

    def size_mw(self, week: Week | None = None) -> float:
        """What it can give in this week, when nothing is out."""
        if week is None or self.seasonal_mw is None:
            return self.max_mw
        return profile_at(self.seasonal_mw, week)

    @property
    def smallest_mw(self) -> float:
        """Of the sizes that it has in some season."""
        return min(filter(None, figures_of(self.seasonal_mw or 0)), default=self.max_mw)

    @model_validator(mode="after")
    def _limits_in_order(self) -> Self:
        if self.min_mw > self.max_mw:
            raise Mistake(
                f"min_mw {self.min_mw:g} is above max_mw {self.max_mw:g}; "
                "lower min_mw or raise max_mw",
                "min_mw",
            )
        if any(self.fuel_per_h) and self.fuel is None:
            raise Mistake("fuel_per_h needs the fuel's name; give it as fuel", "fuel_per_h")
        check_zones(self.prohibited_zones_mw, self.min_mw, self.max_mw)
        return self
