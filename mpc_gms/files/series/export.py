"""An operator's export, from its table to weeks."""

import numpy as np

from mpc_gms.files.clocks import DAY, HOUR, WEEK
from mpc_gms.files.series.hourly import by_hour
from mpc_gms.files.series.intervals import Intervals, find_intervals, usual_gap
from mpc_gms.files.series.location import Located
from mpc_gms.files.series.options import ForecastOptions, Kind
from mpc_gms.files.series.repeats import Repeats
from mpc_gms.files.series.summary import (
    LEAST_COVERAGE,
    WeekSummary,
    on_local_clock,
    summarise,
    week_ordinals,
)
from mpc_gms.files.series.times import Floats, Integers, Mask, Times, is_profile, read_times
from mpc_gms.files.series.values import Values, read_values
from mpc_gms.model.base import LARGEST_NUMBER, InputError
from mpc_gms.model.forecast import Forecast, ForecastRow
from mpc_gms.model.weeks import EARLIEST_YEAR, LATEST_YEAR, Week, describe_weeks

MOST_YEARS = 100
_SPIKE_RATIO = 3
_PEAK_WORDS = {"peak", "max", "maximum", "spitze", "pointe"}
_MEAN_WORDS = {"mean", "average", "avg"}


def read_export(
    series: Located, options: ForecastOptions, timezone: str | None, *, hourly: bool = False
) -> Forecast:
    """Adds to `series.notes` how it was read. With `hourly`, weeks keep their hours if they can."""
    grid, notes, source = series.grid, series.notes, series.grid.table.name
    times = read_times(grid, series.time, options.date_order, notes)
    columns = [read_values(grid, heading, options, notes) for heading in series.values]
    if len(columns) > 1:
        notes.append(f"the {len(columns)} columns are summed; a row that lacks one is missing")
    counted = _rows_that_show_the_step(times, columns, source)
    intervals = find_intervals(times, series.time, counted, options.stamps, source, notes)
    rates = np.sum([column.rates(intervals.lengths) for column in columns], axis=0)
    rows, totals = _one_value_an_interval(series, times, rates)
    seconds = _week_clock(times, intervals, timezone, notes)
    weeks = summarise(seconds[rows], intervals.lengths[rows], totals)
    _name_weeks_left_out(weeks, seconds, series)
    kind = columns[0].kind
    if kind == "demand":
        _remark_on_demand(totals, rows, series, options)
    has_mean = _gives_mean(series, intervals.step, columns[0])
    numbered = is_profile(grid, series.time)
    read = [_row(week, kind, has_mean, numbered, source) for week in weeks]
    if hourly and kind != "price" and intervals.step <= HOUR:
        hours = by_hour(seconds[rows], intervals.lengths[rows], totals, weeks, notes)
        name = "hourly_load_mw" if kind == "demand" else "hourly_wind_mw"
        read = [
            ForecastRow.model_validate({"week": row.week, name: hours[of.week]})
            for row, of in zip(read, weeks, strict=True)
        ]
    return Forecast(rows=tuple(read))


def _rows_that_show_the_step(times: Times, columns: list[Values], source: str) -> Mask:
    """All of them, unless the column is sampled less often than the file has rows."""
    given: Mask = ~np.isnan(np.sum([column.amounts for column in columns], axis=0))
    if not given.any():
        message = f"{source}: no row has a value in every column named; name fewer"
        raise InputError(message, field="column")
    if not given.all() and not any(column.is_energy for column in columns):
        gaps = np.diff(np.unique(times.instants[given]))
        step = usual_gap(np.unique(times.instants))
        if np.count_nonzero(gaps == step) < len(gaps) / 100:
            return given
    return np.ones_like(given)


def _one_value_an_interval(series: Located, times: Times, rates: Floats) -> tuple[Integers, Floats]:
    """A row for each interval in which every chosen series has a value, and the sum of those."""
    repeats = Repeats(series.grid, series.roles, times, rates)
    given = np.flatnonzero(~np.isnan(rates))
    given = given[np.argsort(series.parts[given], kind="stable")]
    parts = np.split(given, np.flatnonzero(np.diff(series.parts[given])) + 1)
    rows, keys = map(np.concatenate, zip(*map(repeats.settle, parts), strict=True))
    series.notes.extend(repeats.notes())
    _, first, at, counts = np.unique(
        keys, return_index=True, return_inverse=True, return_counts=True
    )
    whole = counts == series.parts.max() + 1
    return rows[first[whole]], np.bincount(at, rates[rows])[whole].astype(np.float64)


def _week_clock(
    times: Times, intervals: Intervals, timezone: str | None, notes: list[str]
) -> Integers:
    if timezone and times.offsets is not None:
        notes.append(f"weeks follow the plant's time zone, {timezone}")
        return on_local_clock(times.instants + intervals.shifts, timezone)
    if times.offsets is not None and not times.offsets.any():
        notes.append("weeks follow the file's own clock, which is UTC")
    else:
        notes.append(
            "weeks follow the file's own clock" + ": it states no offsets" * bool(timezone)
        )
    return times.seconds + intervals.shifts


def _name_weeks_left_out(weeks: list[WeekSummary], seconds: Integers, series: Located) -> None:
    table, ordinals = series.grid.table, week_ordinals(seconds)
    first, last = Week(int(ordinals.min())), Week(int(ordinals.max()))
    if last - first > 53 * MOST_YEARS or first.year < EARLIEST_YEAR or last.year > LATEST_YEAR:
        stray = int(np.abs(ordinals - np.median(ordinals)).argmax())
        raise InputError(
            f"{table.place(series.grid.rows[stray])}: the times run from {first} to {last}, "
            f"past the limit of {MOST_YEARS} years; correct the date, or split the file"
        )
    kept = {summary.week for summary in weeks}
    left_out = describe_weeks([week for week in first.through(last) if week not in kept])
    rule = f"a week needs values for {LEAST_COVERAGE:.0%} of its hours, and on each of its days"
    if not weeks:
        raise InputError(
            f"{table.name} has too few samples in {left_out}: {rule}; give whole weeks, "
            "from Monday to Sunday"
        )
    if left_out and not is_profile(series.grid, series.time):
        series.notes.append(f"left out, with too few samples: {left_out} ({rule})")


def _remark_on_demand(
    totals: Floats, rows: Integers, series: Located, options: ForecastOptions
) -> None:
    """What is read as it stands, though it is more often a mistake than not."""
    grid, notes = series.grid, series.notes

    def line(at: np.intp) -> str:
        return f"{grid.table.line_word} {grid.table.lines[grid.rows[rows[at]]]}"

    if not options.kind and all("wind" in heading.words for heading in series.values):
        notes.append("read as demand; for wind_mw give --kind wind")
        return
    if count := np.count_nonzero(totals <= 0):
        notes.append(f"check {line(totals.argmin())}: demand is 0 or less in {count:,} intervals")
    if totals.max() > _SPIKE_RATIO * np.quantile(totals, 0.95) > 0:
        notes.append(
            f"check {line(totals.argmax())}: {totals.max():,.10g} MW is far above the rest"
        )


def _gives_mean(series: Located, step: int, values: Values) -> bool:
    """A day's or a week's single figure is a peak, which says nothing of the mean, or is a mean."""
    if step < DAY or values.kind != "demand":
        return True
    words = series.values[0].words
    is_mean = values.is_energy or words & _MEAN_WORDS
    if not is_mean and (step == WEEK or words & _PEAK_WORDS):
        series.notes.append("the values are taken as peaks, so there is no mean_mw")
        return False
    series.notes.append("peak_mw is the largest value given; the true peak is above any mean")
    return True


def _row(of: WeekSummary, kind: Kind, has_mean: bool, numbered: bool, source: str) -> ForecastRow:
    week = of.week.number if numbered else of.week
    peak, mean = round(of.peak, 6), round(of.mean, 6)
    if max(abs(peak), abs(mean)) > LARGEST_NUMBER:
        raise InputError(
            f"{source}, week {week}: {peak:g} is too large; check --unit", field="unit"
        )
    if kind == "price":
        return ForecastRow(week=week, price_per_mwh=mean)
    if kind == "wind":
        # Idle turbines draw a little power. A column that is mostly negative is something else.
        if peak > 0 or mean == 0:
            return ForecastRow(week=week, wind_mw=max(mean, 0))
    elif mean >= 0:
        return ForecastRow(week=week, peak_mw=peak, mean_mw=mean if has_mean else None)
    raise InputError(
        f"{source}, week {week}: {kind} is negative, {mean:g} MW on average; "
        "name a column that counts it as positive",
        field="column",
    )
