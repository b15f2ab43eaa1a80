"""Hourly load, wind and solar, in weather years that are equally likely."""

from collections import defaultdict
from functools import cached_property
from statistics import fmean
from typing import Annotated, Self

from pydantic import Field, model_validator

from mpc_gms.model.base import Frozen
from mpc_gms.model.forecast import ByHour, Forecast, ForecastRow
from mpc_gms.model.suggestions import Mistake
from mpc_gms.model.weeks import Week

MOST_WEATHER_YEARS = 50


class WeekOfHours(Frozen):
    """One week of one weather year, from Monday's first hour on."""

    week: Annotated[int, Field(ge=1, le=53)] = Field(description="The week's number.")
    load_mw: ByHour = Field(description="The demand in each of 168 hours.")
    wind_mw: ByHour | None = Field(default=None, description="The wind in each of them.")
    solar_mw: ByHour | None = Field(default=None, description="The solar output in each of them.")


class Hours(Frozen):
    """Hourly load, wind and solar. A week's number stands once for each weather year."""

    weeks: Annotated[tuple[WeekOfHours, ...], Field(max_length=53 * MOST_WEATHER_YEARS)] = Field(
        description="Weeks 1 to 52 of each weather year."
    )

    @model_validator(mode="after")
    def _cover_a_year(self) -> Self:
        if absent := sorted(set(range(1, 53)) - {one.week for one in self.weeks}):
            more = f" and {len(absent) - 1} more" * (len(absent) > 1)
            raise Mistake(f"the hours lack week {absent[0]}{more}; give weeks 1 to 52")
        return self

    def of(self, week: Week) -> list[WeekOfHours]:
        """Week 52 stands in for a week 53 that is not given."""
        return self._by_number.get(week.number) or self._by_number[52]

    @cached_property
    def profile(self) -> Forecast:
        """Each week's peak, mean and wind, as means over the weather years."""
        has_wind = any(one.wind_mw for one in self.weeks)
        rows = (
            ForecastRow(
                week=number,
                peak_mw=fmean(max(year.load_mw) for year in years),
                mean_mw=fmean(fmean(year.load_mw) for year in years),
                wind_mw=fmean(fmean(year.wind_mw or [0]) for year in years) if has_wind else None,
            )
            for number, years in sorted(self._by_number.items())
        )
        return Forecast(rows=tuple(rows))

    @cached_property
    def _by_number(self) -> dict[int, list[WeekOfHours]]:
        years = defaultdict(list)
        for one in self.weeks:
            years[one.week].append(one)
        return dict(years)
