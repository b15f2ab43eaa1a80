"""Weekly demand, wind and price, dated or as a seasonal profile."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from statistics import fmean
from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from mpc_gms.model.base import Amount, Frozen, Number
from mpc_gms.model.json_input import JsonInput
from mpc_gms.model.weeks import HOURS_PER_WEEK, NumberOrWeek, Week

Column = Literal["peak_mw", "mean_mw", "wind_mw", "price_per_mwh"]
COLUMNS: tuple[Column, ...] = ("peak_mw", "mean_mw", "wind_mw", "price_per_mwh")


ByHour = Annotated[tuple[Amount, ...], Field(min_length=HOURS_PER_WEEK, max_length=HOURS_PER_WEEK)]
_REPLACES = "From Monday on. In a dated week they replace those of the plant's `hours`."


def _is_none(value: object) -> bool:
    return value is None


class ForecastRow(JsonInput):
    """One week's values. A column left empty keeps whatever older forecasts say."""

    week: NumberOrWeek = Field(description="An ISO week, or a number for that week of every year.")
    peak_mw: Amount | None = Field(default=None, description="The highest demand.")
    mean_mw: Amount | None = Field(
        default=None, description="The mean demand; by default the peak."
    )
    wind_mw: Amount | None = Field(default=None, description="The mean wind.")
    price_per_mwh: Number | None = Field(
        default=None, description="The market's price, for `profit`."
    )
    hourly_load_mw: ByHour | None = Field(default=None, description=_REPLACES, exclude_if=_is_none)
    hourly_wind_mw: ByHour | None = Field(default=None, description=_REPLACES, exclude_if=_is_none)

    @model_validator(mode="before")
    @classmethod
    def _figures_from_hours(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        figures: dict[str, float] = {}
        # Hours that are not numbers are refused by their own field.
        with suppress(KeyError, TypeError, ValueError, OverflowError):
            load = [float(mw) for mw in given["hourly_load_mw"]]
            figures |= {"peak_mw": max(load), "mean_mw": min(fmean(load), max(load))}
        with suppress(KeyError, TypeError, ValueError, OverflowError):
            figures["wind_mw"] = fmean(map(float, given["hourly_wind_mw"]))
        return (
            given | {name: mw for name, mw in figures.items() if given.get(name) is None}
            if figures
            else given
        )


class Forecast(Frozen):
    """Demand, wind and price by week."""

    rows: tuple[ForecastRow, ...] = Field(default=(), description="At most one for each week.")

    def updated(self, newer: Forecast) -> Forecast:
        """This forecast with each value that `newer` gives replaced."""
        rows = {row.week: row for row in self.rows}
        for row in newer.rows:
            given = row.model_dump(exclude={"week"}, exclude_none=True)
            rows[row.week] = rows[row.week].model_copy(update=given) if row.week in rows else row
        return Forecast(rows=tuple(rows.values()))

    def series(self, column: Column) -> Series:
        dated: dict[Week, float] = {}
        profile: dict[int, float] = {}
        for row in self.rows:
            if (value := getattr(row, column)) is None:
                continue
            if isinstance(row.week, Week):
                dated[row.week] = value
            else:
                profile[row.week] = value
        return Series(dated, profile)


@dataclass(frozen=True)
class Series:
    """One column: the dated value wins, then the profile, then that week of the nearest year."""

    dated: dict[Week, float]
    profile: dict[int, float]

    def __bool__(self) -> bool:
        return bool(self.dated or self.profile)

    def at(self, week: Week) -> float | None:
        if week in self.dated:
            return self.dated[week]
        numbers = (53, 52) if week.number == 53 else (week.number,)
        for number in numbers:
            if number in self.profile:
                return self.profile[number]
        for number in numbers:
            if same := [other for other in self.dated if other.number == number]:
                return self.dated[min(same, key=lambda other: (abs(other - week), week - other))]
        return None

    def is_filled(self, week: Week) -> bool:
        """Whether the week's value stands in for a dated one that is missing."""
        return bool(self.dated) and week not in self.dated
