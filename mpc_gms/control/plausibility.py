"""What makes a forecast too unlikely to use unless it is forced."""

from statistics import median

from mpc_gms.files.series.fleet_size import check_fleet_size
from mpc_gms.model.base import InputError
from mpc_gms.model.forecast import Column, Forecast
from mpc_gms.model.state import Known
from mpc_gms.model.weeks import Week

LONG_PAST_WEEKS = 52
FARTHEST_RATIO = 5  # to the demand that is known for the same weeks


def doubts(forecast: Forecast, known: Known, week: Week, source: str) -> list[InputError]:
    """An error for each reason to question the forecast."""
    found = []
    try:
        check_fleet_size(forecast, known.plant, source, "state its unit")
    except InputError as error:
        found.append(error)
    dated = [row.week for row in forecast.rows if isinstance(row.week, Week)]
    if len(dated) == len(forecast.rows) and week - max(dated) >= LONG_PAST_WEEKS:
        message = (
            f"{source} ends in {max(dated)}, and it is now {week}; to use an old year's shape "
            "for the weeks to come, read it as a profile"
        )
        found.append(InputError(message, field="profile"))
    ratio = _ratio(forecast, known, "peak_mw", week) or _ratio(forecast, known, "mean_mw", week)
    if ratio and not found and not 1 / FARTHEST_RATIO < ratio < FARTHEST_RATIO:
        message = (
            f"{source} gives {ratio:.2g} times the demand that is known for its weeks; "
            "check its unit, and that it is this plant's"
        )
        found.append(InputError(message, field="unit"))
    return found


def _ratio(forecast: Forecast, known: Known, column: Column, now: Week) -> float | None:
    """Of a forecast for a month or more. A week or two may well be exceptions."""
    old, new = known.plant.outlook.updated(known.forecast).series(column), forecast.series(column)
    by_week = {Week.of(now.year, min(n, 52)): mw for n, mw in new.profile.items()} | new.dated
    ratios = [mw / was for week, mw in by_week.items() if (was := old.at(week))]
    return median(ratios) if len(ratios) >= 4 else None
