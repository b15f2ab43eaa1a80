"""What each week demands and offers, from forecasts, forced outages and overrides."""

from collections import defaultdict
from collections.abc import Sequence
from math import inf
from statistics import fmean

from mpc_gms.control.compile.hours import net_load_mw
from mpc_gms.model.base import InputError
from mpc_gms.model.events import ForcedOutage
from mpc_gms.model.forecast import Series
from mpc_gms.model.horizon import Conditions
from mpc_gms.model.plant import CREW, profile_at
from mpc_gms.model.state import Known, State
from mpc_gms.model.weeks import Week, describe_weeks


class Outlook:
    """The state's view of the weeks to come."""

    def __init__(self, state: Known) -> None:
        self._state = state
        self.settings = tuple(filter(None, (one.setting() for one in state.overrides)))
        forecast = state.plant.outlook.updated(state.forecast)
        self._peak, self._mean = forecast.series("peak_mw"), forecast.series("mean_mw")
        self._wind, self._price = forecast.series("wind_mw"), forecast.series("price_per_mwh")
        self._hours = {
            row.week: {name: mw for name, mw in told.items() if mw}
            for row in (forecast.rows if state.plant.hours else ())
            if any(
                (told := {"load_mw": row.hourly_load_mw, "wind_mw": row.hourly_wind_mw}).values()
            )
        }
        if state.plant.hours:
            self._peak, self._mean = _in_proportion(self._peak, self._mean)
        sells = state.plant.objective == "profit"
        self._needed = ("price_per_mwh", self._price) if sells else ("peak_mw", self._peak)

    def covered(self, start: Week, count: int) -> int:
        """How many weeks to list. A running loop plans as far as its forecasts reach."""
        column, series = self._needed
        missing = [week for week in start.through(start + (count - 1)) if series.at(week) is None]
        if not missing:
            return count
        if isinstance(self._state, State) and self._state.published and missing[0] > start:
            return missing[0] - start
        raise InputError(
            f"no forecast gives {column} for {describe_weeks(missing)}; "
            "add those weeks to the forecast, or shorten horizon_weeks",
            field="forecast",
        )

    def forecast_for(self, week: Week) -> list[object]:
        weekly = self._peak, self._mean, self._wind, self._price
        return [self._hours.get(week), *(series.at(week) for series in weekly)]

    def conditions(self, first: Week, last: Week) -> tuple[Conditions, ...]:
        weeks: list[Conditions] = []
        for week in first.through(last):
            weeks.append(self._week(week, weeks[-1] if weeks else None))
        return tuple(weeks)

    def _week(self, week: Week, before: Conditions | None) -> Conditions:
        """A week of the tail that no forecast covers is taken to be like the one before."""
        plant = self._state.plant
        peak_mw = _value(self._peak, week, before.peak_mw if before else 0)
        wind_mw = _value(self._wind, week, 0)
        mean_mw = self._mean_mw(week, peak_mw, before)
        reserve_mw = plant.reserve.mw + plant.reserve.share_of_peak * peak_mw
        resources = {name: profile_at(profile, week) for name, profile in plant.resources.items()}
        if plant.crew is not None:
            resources[CREW] = profile_at(plant.crew, week)
        lost_by_day, forced_on = _lost_by_day(self._state.forced_outages, week), set()
        # Of two figures the newer holds, but off holds over on. The checker names the other.
        for setting in self.settings:
            if not setting.start <= week <= setting.end:
                continue
            if setting.subject == "resource":
                resources[setting.name] = setting.value
            elif setting.subject == "reserve":
                reserve_mw = setting.value
            elif setting.value:
                forced_on.add(setting.name)
            else:
                lost_by_day[setting.name] = [inf] * 7
        usable_wind_mw = (1 - plant.wind.unavailability) * wind_mw
        net_peak_mw, hourly_net_mw = peak_mw - plant.wind.capacity_credit * wind_mw, None
        if plant.hours:
            told = self._hours.get(week, {})
            years = [year.model_copy(update=told) for year in plant.hours.of(week)]
            hourly_net_mw = net_load_mw(years, peak_mw, mean_mw, usable_wind_mw)
            mean_mw = max(mean_mw - fmean(fmean(year.solar_mw or [0]) for year in years), 0)
            if plant.traits.is_hourly:
                net_peak_mw = float(hourly_net_mw.max(axis=1).clip(0).mean())
        return Conditions(
            week=week,
            peak_mw=peak_mw,
            mean_mw=mean_mw,
            wind_mw=usable_wind_mw,
            net_peak_mw=net_peak_mw,
            reserve_mw=reserve_mw,
            price_per_mwh=_value(self._price, week, before.price_per_mwh if before else 0),
            filled=any(series.is_filled(week) for series in (self._needed[1], self._wind)),
            resources=resources,
            lost_mw={unit: max(days) for unit, days in lost_by_day.items()},
            forced_on=frozenset(forced_on),
            lost_by_day=lost_by_day,
            hourly_net_mw=hourly_net_mw,
        )

    def _mean_mw(self, week: Week, peak_mw: float, before: Conditions | None) -> float:
        mean_mw = self._mean.at(week)
        if mean_mw is None:
            return before.mean_mw if before and self._peak.at(week) is None else peak_mw
        # A newer forecast may lower the peak alone, and the mean cannot stay above it.
        return min(mean_mw, peak_mw) if self._peak else mean_mw


def _in_proportion(peak: Series, mean: Series) -> tuple[Series, Series]:
    """Where a dated week has only its peak or its mean, its hours are scaled to give the other."""

    def completed(own: Series, other: Series) -> Series:
        usual, others_usual = Series({}, own.profile), Series({}, other.profile)
        implied = {
            week: mw * (usual.at(week) or 0) / (others_usual.at(week) or inf)
            for week, mw in other.dated.items()
            if week not in own.dated
        }
        return Series(own.dated | implied, own.profile)

    return completed(peak, mean), completed(mean, peak)


def _lost_by_day(outages: Sequence[ForcedOutage], week: Week) -> dict[str, list[float]]:
    by_day: dict[str, list[float]] = defaultdict(lambda: [0.0] * 7)
    for outage in outages:
        if 0 <= week - outage.start < outage.weeks:
            for weekday in range(7):
                if outage.first_day <= week.day(weekday) <= outage.last_day:
                    by_day[outage.unit][weekday] += outage.derate_mw or inf
    return dict(by_day)


def _value(series: Series, week: Week, otherwise: float) -> float:
    value = series.at(week)
    return otherwise if value is None else value
