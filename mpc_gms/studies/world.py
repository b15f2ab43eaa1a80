"""A seeded, simulated world that gives a controller each week's news."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from pydantic import Field

from mpc_gms.model.base import Frozen, InputError
from mpc_gms.model.events import Extend, ForcedOutage, Override
from mpc_gms.model.forecast import COLUMNS, Column, Forecast, ForecastRow
from mpc_gms.model.plan import Outage
from mpc_gms.model.plant import Plant
from mpc_gms.model.suggestions import did_you_mean
from mpc_gms.model.weeks import Week
from mpc_gms.studies import sampling

DEFAULT_DISTURBANCES = "demand,wind,outages"
MOST_WEEKS = 5200
_KINDS = ("demand", "wind", "outages", "overruns", "repairs", "weather", "ekpenyong2012")
_NAMES = {"none": (), "all": _KINDS[:4], **{kind: (kind,) for kind in _KINDS}}
# Forecasts reach past the horizon, over the tail in which its last windows close.
_TAIL_WEEKS = 53


class Repair(Frozen):
    """A revised estimate of a forced outage's length."""

    unit: str = Field(description="The unit that is out.")
    start: Week = Field(description="The outage's first week.")
    weeks: int = Field(description="Its total length, as now expected.")


class News(Frozen):
    """What becomes known as a week begins."""

    week: Week = Field(description="The week at whose start it becomes known.")
    forecast: tuple[ForecastRow, ...] = Field(
        default=(), description="Values to replace those in force."
    )
    outages: tuple[ForcedOutage, ...] = Field(
        default=(), description="New forced outages and derates."
    )
    overrides: tuple[Override, ...] = Field(default=(), description="New overrides.")
    repairs: tuple[Repair, ...] = Field(
        default=(), description="Revised outage lengths. A script gives none."
    )


def parse_disturbances(names: str) -> tuple[str, ...]:
    """The kinds of disturbance in a list such as `demand,outages`."""
    chosen: set[str] = set()
    for name in (name.strip().lower() for name in names.split(",")):
        if name not in _NAMES:
            choices = f"choose from {', '.join(_NAMES)}, with commas between"
            hint = did_you_mean(name, _NAMES, "")
            raise InputError(f"unknown disturbance {name!r}; {hint or choices}", field="disturb")
        chosen.update(_NAMES[name])
    return tuple(kind for kind in _KINDS if kind in chosen)


class World:
    """The disturbances of a run. They depend on the seed alone, not on what a controller does."""

    def __init__(
        self,
        plant: Plant,
        start: Week,
        weeks: int | None = None,
        *,
        disturb: str = DEFAULT_DISTURBANCES,
        seed: int = 0,
        script: Sequence[News] = (),
    ) -> None:
        weeks = plant.horizon_weeks if weeks is None else weeks
        if not 1 <= weeks <= MOST_WEEKS:
            raise InputError(f"simulate from 1 to {MOST_WEEKS:,} weeks, not {weeks}", field="weeks")
        # A simulation has no operator to approve work.
        stability = plant.stability.model_copy(update={"approval": "auto"})
        self.plant = plant = plant.model_copy(update={"stability": stability})
        self.start, self.seed = start, seed
        self.weeks = start.through(start + (weeks - 1))
        self.disturbances = parse_disturbances(disturb)
        self._script: dict[Week, list[News]] = defaultdict(list)
        for news in sorted(script, key=lambda news: news.week):
            self._script[max(news.week, start)].append(news)
        self._weather = sampling.WEATHER.path(sampling.stream(seed, "weather"), weeks)
        self._economy = sampling.ECONOMY.path(sampling.stream(seed, "economy"), weeks)
        self._wind = sampling.WIND.path(sampling.stream(seed, "wind"), weeks)
        self._trips: dict[Week, list[ForcedOutage]] = defaultdict(list)
        self._repairs: dict[Week, list[Repair]] = defaultdict(list)
        if "outages" in self.disturbances:
            for unit in plant.units:
                for trip in sampling.trips(
                    seed, unit, sampling.trip_rate(plant, unit), start, weeks
                ):
                    self._trips[trip.start].append(self._with_first_estimate(trip))
        if "weather" in self.disturbances and not plant.hours:
            raise InputError(
                "weather years need a plant with `hours`; leave out weather", field="disturb"
            )

    def _with_first_estimate(self, trip: ForcedOutage) -> ForcedOutage:
        """The trip as it is first reported. Later estimates of its length go to `_repairs`."""
        if "repairs" not in self.disturbances:
            return trip
        (_, first), *revisions = sampling.repair_estimates(trip.weeks)
        for after, weeks in revisions:
            self._repairs[trip.start + after].append(
                Repair(unit=trip.unit, start=trip.start, weeks=weeks)
            )
        return trip.until((trip.start + (first - 1)).sunday)

    def news(self) -> Iterator[News]:
        """Each week's news in turn. A week's forecast of itself is the true value."""
        outlook = self.plant.outlook
        for week in self.weeks:
            scripted = self._script.get(week, [])
            rows = Forecast()
            for news in scripted:
                rows = rows.updated(Forecast(rows=news.forecast))
            outlook = outlook.updated(rows)
            revised = rows.updated(Forecast(rows=tuple(self._revisions(outlook, week))))
            if "weather" in self.disturbances:
                revised = self._with_weather(revised, week)
            yield News(
                week=week,
                forecast=revised.rows,
                outages=(*self._trips.get(week, ()), *(o for n in scripted for o in n.outages)),
                overrides=tuple(override for news in scripted for override in news.overrides),
                repairs=tuple(self._repairs.get(week, ())),
            )

    def overruns(self, due: Iterable[Outage]) -> list[Extend]:
        """Which of the outages that should have ended last week go on, and for how long."""
        if "overruns" not in self.disturbances:
            return []
        return [
            Extend(
                task=outage.task,
                year=outage.year,
                order=outage.order or None,
                weeks=weeks,
                reason="simulated overrun",
            )
            for outage in due
            if (weeks := sampling.overrun_weeks(self.seed, outage.key))
        ]

    def plant_for_scoring(self) -> Plant:
        """The plant without forced outage rates if trips were drawn, so that none counts twice."""
        if "outages" not in self.disturbances or not self.plant.traits.counts_trips:
            return self.plant
        sound = (unit.model_copy(update={"forced_outage_rate": 0}) for unit in self.plant.units)
        return self.plant.model_copy(update={"units": tuple(sound)})

    def assumptions(self) -> list[str]:
        """What the world supplies that the plant file does not."""
        assumed = sum(map(sampling.has_default_rate, self.plant.units))
        if "outages" not in self.disturbances or not assumed:
            return []
        return [
            f"{assumed} of {len(self.plant.units)} units give no forced_outage_rate; "
            f"they were simulated at {sampling.DEFAULT_FORCED_OUTAGE_RATE:g}."
        ]

    def _with_weather(self, told: Forecast, week: Week) -> Forecast:
        """Add the week's hours from the year's drawn weather, scaled by the forecast's errors."""
        assert self.plant.hours is not None
        years = self.plant.hours.of(week)
        drawn = years[
            int(sampling.stream(self.seed, "weather year", week.year).random() * len(years))
        ]
        usual = self.plant.hours.profile

        def scaled(hours: tuple[float, ...] | None, column: Column) -> list[float] | None:
            now, was = told.series(column).dated.get(week), usual.series(column).at(week)
            return (
                [mw * (now / was if now is not None and was else 1) for mw in hours]
                if hours
                else None
            )

        hourly = {
            "hourly_load_mw": scaled(drawn.load_mw, "mean_mw"),
            "hourly_wind_mw": scaled(drawn.wind_mw, "wind_mw"),
        }
        return told.updated(Forecast(rows=(ForecastRow.model_validate({"week": week, **hourly}),)))

    def _revisions(self, outlook: Forecast, now: Week) -> Iterator[ForecastRow]:
        series = {column: outlook.series(column) for column in COLUMNS}
        for lead in range(self.plant.horizon_weeks + _TAIL_WEEKS):
            demand, wind = self._demand_factor(now, lead), self._wind_factor(now, lead)
            factors = {"peak_mw": demand, "mean_mw": demand, "wind_mw": wind}
            values = {
                column: value * factor
                for column in COLUMNS
                if (factor := factors.get(column)) is not None
                and (value := series[column].at(now + lead)) is not None
            }
            if values:
                yield ForecastRow(week=now + lead, **values)

    def _demand_factor(self, now: Week, lead: int) -> float | None:
        factor, index = None, now - self.start
        if "demand" in self.disturbances:
            factor = 1 + sampling.WEATHER.expected(self._weather[index], lead)
            factor += sampling.ECONOMY.expected(self._economy[index], lead)
        if "ekpenyong2012" in self.disturbances:
            # Demand times 2 times uniform(0, 1). Until its week, the best guess is the mean.
            drawn = 1 if lead else 2 * sampling.stream(self.seed, "ekpenyong2012", now).random()
            factor = (factor or 1) * drawn
        return factor

    def _wind_factor(self, now: Week, lead: int) -> float | None:
        if "wind" not in self.disturbances:
            return None
        error = sampling.wind_step(self._wind[now - self.start])
        return 1 + sampling.WIND.expected(error, lead)
