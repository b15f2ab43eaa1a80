"""An operator's export, from its table to weeks."""

from datetime import tzinfo

import numpy as np

from mpc_gms.files.clocks import DAY, HOUR, WEEK
from mpc_gms.files.series.hourly import by_hour
from mpc_gms.files.series.intervals import Intervals, find_intervals, usual_gap
from mpc_gms.files.series.location import SeriesTable
from mpc_gms.files.series.options import ForecastOptions, Kind
from mpc_gms.files.series.repeats import Repeats
from mpc_gms.files.series.summary import (
    LEAST_COVERAGE,
    WeekSummary,
    as_instants,
    on_local_clock,
    summarise,
    week_ordinals,
)
from mpc_gms.files.series.time_columns import sorted_distinct
from mpc_gms.files.series.times import Floats, Integers, Mask, Times, is_profile, read_row_times
from mpc_gms.files.series.totals import total_among
from mpc_gms.files.series.values import Values, read_values, with_kind
from mpc_gms.files.tables import quoted
from mpc_gms.model.base import LARGEST_NUMBER, InputError
from mpc_gms.model.forecast import Forecast, ForecastRow
from mpc_gms.model.weeks import EARLIEST_YEAR, LATEST_YEAR, Week, describe_weeks

MOST_YEARS = 100
_SPIKE_RATIO = 3
_MANY_ZEROS = 12
_PEAK_WORDS = {"peak", "max", "maximum", "spitze", "pointe"}
_MEAN_WORDS = {"mean", "average", "avg"}


def read_export(
    series: SeriesTable, options: ForecastOptions, timezone: str | None, *, hourly: bool = False
) -> Forecast:
    """Adds to `series.notes` how it was read. With `hourly`, weeks keep their hours if they can."""
    grid, notes, source = series.grid, series.notes, series.grid.table.name
    times = read_row_times(grid, series.time, options.date_order, notes)
    options = with_kind(grid, series.values, options, notes)
    columns = [read_values(grid, heading, options, notes) for heading in series.values]
    kind = columns[0].kind
    counted = _rows_that_show_the_step(times, columns, source)
    intervals = find_intervals(times, series.time, counted, options.stamps, source, notes)
    rates = _combined(series, [column.rates(intervals.lengths) for column in columns], kind)
    rows, totals = _one_value_an_interval(series, times, rates, kind)
    seconds = _week_clock(times, intervals, series.time.zone, timezone, notes)
    weeks = summarise(seconds[rows], intervals.lengths[rows], totals)
    _name_weeks_left_out(weeks, seconds, series)
    if kind == "demand":
        _remark_on_demand(totals, rows, series)
    _remark_on_gaps(weeks, seconds[rows], intervals.lengths[rows], intervals.step, notes)
    if kind == "price" and (zeros := _longest_run(totals == 0)) >= _MANY_ZEROS:
        notes.append(f"check the prices: {zeros:,} in a row are zero, and count in the mean")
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
        gaps = np.diff(sorted_distinct(times.instants[given]))
        step = usual_gap(sorted_distinct(times.instants))
        if np.count_nonzero(gaps == step) < len(gaps) / 100:
            return given
    return np.ones_like(given)


def _combined(series: SeriesTable, columns: list[Floats], kind: Kind) -> Floats:
    if len(columns) == 1:
        return columns[0]
    rates, names = np.array(columns), [heading.name for heading in series.values]
    if kind != "price" and (total := total_among(rates, names, by_name=False)) is not None:
        raise InputError(
            f"{series.grid.table.name}: {quoted(names[total])} is the sum of the other columns "
            "named, so the total would count twice; name it alone, or leave it out",
            field="column",
        )
    how = "averaged" if kind == "price" else "summed"
    series.notes.append(f"the {len(columns)} columns are {how}; a row that lacks one is missing")
    combined: Floats = rates.mean(axis=0) if kind == "price" else rates.sum(axis=0)
    return combined


def _one_value_an_interval(
    series: SeriesTable, times: Times, rates: Floats, kind: Kind
) -> tuple[Integers, Floats]:
    """A row for each interval in which every chosen series has a value, and their sum or mean."""
    repeats = Repeats(series.grid, series.roles, times, rates)
    given = np.flatnonzero(~np.isnan(rates))
    given = given[np.argsort(series.parts[given], kind="stable")]
    parts = np.split(given, np.flatnonzero(np.diff(series.parts[given])) + 1)
    rows, keys = map(np.concatenate, zip(*map(repeats.settle, parts), strict=True))
    series.notes.extend(repeats.notes())
    _, first, at, counts = np.unique(
        keys, return_index=True, return_inverse=True, return_counts=True
    )
    names, notes = series.part_names, series.notes
    whole = counts == len(names)
    if len(names) == 1 or not whole.any():
        return rows[first[whole]], rates[rows[first[whole]]]
    # Each series' rows are in order of time, so those of whole intervals line up.
    values = rates[rows[whole[at]]].reshape(len(names), -1)
    if kind == "price":
        notes.append(f"the price is the mean of the {len(names):,} series")
        return rows[first[whole]], values.mean(axis=0)
    if (total := total_among(values, names, by_name=True)) is not None:
        notes.append(f"left out {quoted(names[total])}, which is the total of the other series")
        values = np.delete(values, total, axis=0)
    notes.append(f"the {len(values):,} series are summed")
    return rows[first[whole]], values.sum(axis=0)


def _week_clock(
    times: Times, intervals: Intervals, zone: tzinfo | None, timezone: str | None, notes: list[str]
) -> Integers:
    if timezone and times.offsets is None and zone and times.has_clock:
        notes.append(f"weeks follow the plant's time zone, {timezone}; the file's is {zone}")
        return on_local_clock(as_instants(times.seconds + intervals.shifts, zone), timezone)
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


def _name_weeks_left_out(weeks: list[WeekSummary], seconds: Integers, series: SeriesTable) -> None:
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


def _remark_on_demand(totals: Floats, rows: Integers, series: SeriesTable) -> None:
    """What is read as it stands, though it is more often a mistake than not."""
    grid, notes = series.grid, series.notes

    def line(at: np.intp) -> str:
        return f"{grid.table.line_word} {grid.table.lines[grid.rows[rows[at]]]}"

    if count := np.count_nonzero(totals <= 0):
        notes.append(f"check {line(totals.argmin())}: demand is 0 or less in {count:,} intervals")
    if totals.max() > _SPIKE_RATIO * np.quantile(totals, 0.95) > 0:
        notes.append(
            f"check {line(totals.argmax())}: {totals.max():,.10g} MW is far above the rest"
        )


def _remark_on_gaps(
    weeks: list[WeekSummary], seconds: Integers, lengths: Integers, step: int, notes: list[str]
) -> None:
    ordinals = week_ordinals(seconds)
    kept = np.isin(ordinals, [one.week.ordinal for one in weeks])
    covered = np.bincount(ordinals[kept] - ordinals.min(), lengths[kept])
    lacking = WEEK - covered[covered > 0]
    # The week when clocks go forward is an hour short.
    if absent := round(lacking[lacking > HOUR].sum() / step):
        notes.append(f"the weeks lack {absent:,} intervals; each mean is of those that are given")


def _longest_run(mask: Mask) -> int:
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return int((edges[1::2] - edges[::2]).max(initial=0))


def _gives_mean(series: SeriesTable, step: int, values: Values) -> bool:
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
