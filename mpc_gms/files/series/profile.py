"""A past year as a seasonal profile, and growth."""

from mpc_gms.model.base import LARGEST_NUMBER, InputError
from mpc_gms.model.forecast import COLUMNS, Forecast, ForecastRow
from mpc_gms.model.weeks import Week

# Both ends of a calendar year cut a week short, so up to two weeks in a row are bridged.
_LONGEST_BRIDGE = 2
_USUAL_WEEKS = 52


def as_profile(forecast: Forecast, notes: list[str]) -> Forecast:
    """Each week number takes its newest week."""
    by_number = {row.week: row for row in forecast.rows if isinstance(row.week, int)}
    dated = {row.week: row for row in forecast.rows if isinstance(row.week, Week)}
    newest = {week.number: week for week in sorted(dated)}
    if 53 in newest and newest.get(52, newest[53]) > newest[53]:
        del newest[53]  # the newer week 52 stands in for it
    if newest:
        first, last = min(newest.values()), max(newest.values())
        notes.append(f"seasonal profile from {first} to {last}, the newest of each week number")
    by_number |= {n: dated[week].model_copy(update={"week": n}) for n, week in newest.items()}
    gaps = [number for number in range(1, _USUAL_WEEKS + 1) if number not in by_number]
    bridged = {number: row for number in gaps if (row := _bridge(number, by_number))}
    if bridged:
        notes.append(f"filled in between its neighbours: week {', '.join(map(str, bridged))}")
    if absent := [str(number) for number in gaps if number not in bridged]:
        notes.append(f"the profile has no week {', '.join(absent)}")
    return Forecast(rows=tuple(row for _, row in sorted((by_number | bridged).items())))


def _bridge(number: int, known: dict[int, ForecastRow]) -> ForecastRow | None:
    def nearest(direction: int) -> tuple[int, ForecastRow | None]:
        for distance in range(1, _LONGEST_BRIDGE + 1):
            if row := known.get((number + direction * distance - 1) % _USUAL_WEEKS + 1):
                return distance, row
        return 0, None

    (back, before), (ahead, after) = nearest(-1), nearest(1)
    if not before or not after or back + ahead - 1 > _LONGEST_BRIDGE:
        return None
    values = {
        name: round((earlier * ahead + later * back) / (back + ahead), 6)
        for name in COLUMNS
        if (earlier := getattr(before, name)) is not None
        and (later := getattr(after, name)) is not None
    }
    return ForecastRow(week=number, **values)


def scaled(forecast: Forecast, factor: float, *columns: str) -> Forecast:
    """The forecast with these columns multiplied."""

    def scale(row: ForecastRow) -> ForecastRow:
        given = row.model_dump(include=set(columns), exclude_none=True)
        values = {name: round(value * factor, 6) for name, value in given.items()}
        if any(value > LARGEST_NUMBER for value in values.values()):
            raise InputError(f"week {row.week} is too large once scaled; check its unit")
        return row.model_copy(update=values)

    return Forecast(rows=tuple(map(scale, forecast.rows)))
