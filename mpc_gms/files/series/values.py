"""The columns of values, and their conversion to megawatts."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from mpc_gms.files.clocks import HOUR
from mpc_gms.files.measures import MW, Measure
from mpc_gms.files.numbers import read_numbers
from mpc_gms.files.series.grid import Grid, Heading
from mpc_gms.files.series.options import ForecastOptions, Kind
from mpc_gms.files.series.stated_measure import named_measure, stated_measure
from mpc_gms.files.series.times import Floats, Integers
from mpc_gms.files.series.turbine import FASTEST_WIND_M_PER_S, USUAL_CURVE, read_curve
from mpc_gms.files.tables import Column, quoted
from mpc_gms.model.base import InputError
from mpc_gms.model.suggestions import in_brief

_STAND_INS = (-999, -999.9, -9999, -9999.9, -99_999, -999_999)
_LARGE_STAND_INS = (9999, 99_999, 999_999, 9_999_999)
_SPEED_WORDS = {"speed", "windspeed", "ws", "windgeschwindigkeit", "vitesse", "velocidad"}
_KINDS: dict[str, tuple[Kind, ...]] = {
    "power": ("demand", "wind"),
    "energy": ("demand", "wind"),
    "speed": ("wind",),
    "share": ("wind",),
    "money/energy": ("price",),
}
_DEMAND_WORDS = {"load", "demand", "last", "netzlast", "verbrauch", "consommation", "demanda"}
_NAMED_KINDS: dict[Kind | Literal["solar"], set[str]] = {
    "price": {"price", "prices", "preis", "prix", "precio", "prezzo", "pris", "lmp", "lbmp", "rrp"},
    "wind": {"wind", "windpower", "eolien", "eolienne", "eolica"},
    "solar": {"solar", "pv", "photovoltaic", "photovoltaik", "solaire"},
}


@dataclass(frozen=True)
class Values:
    """One column in MW, in MWh if `is_energy`, or in money per MWh. NaN where it is missing."""

    amounts: Floats
    is_energy: bool
    kind: Kind

    def rates(self, lengths: Integers) -> Floats:
        return self.amounts * HOUR / lengths if self.is_energy else self.amounts


def read_values(grid: Grid, heading: Heading, options: ForecastOptions, notes: list[str]) -> Values:
    """A column's figures, converted from the measure that it states or implies."""
    column = grid.column(heading)
    numbers = read_numbers(column, options.decimal, trust_separator=True)
    amounts = np.array(numbers.values, dtype=np.float64)
    _blank_stand_ins(amounts, heading, notes)
    missing = int(np.isnan(amounts).sum())
    if missing == len(amounts):
        message = f"{grid.table.name}: the column {heading} has no values; name another"
        raise InputError(message, field="column")
    measure, because = _measure(grid, heading, amounts, options)
    details = [f"{measure.name}{' in each interval' * (measure.quantity == 'energy')}, {because}"]
    details += [f"decimal {numbers.decimal}"] * bool(numbers.decimal)
    details += [f"{missing:,} missing"] * bool(missing)
    notes.append(f"values: {heading} in {'; '.join(details)}")
    kind = _kind(column, measure, options)
    amounts *= measure.factor
    if measure.quantity in ("speed", "share"):
        amounts = _wind_mw(column, amounts, measure, options, notes)
    return Values(amounts, measure.quantity == "energy", kind)


def kind_by_name(headings: list[Heading]) -> Kind | Literal["solar"] | None:
    """What all of the columns are named for. Such a file must not replace the demand."""

    def kind_of(heading: Heading) -> Kind | Literal["solar"] | None:
        if heading.header.measure and heading.header.measure.quantity == "money":
            return "price"
        named = (kind for kind, words in _NAMED_KINDS.items() if heading.words & words)
        return None if heading.words & _DEMAND_WORDS else next(named, None)

    kinds = set(map(kind_of, headings))
    if kinds == {"wind", "solar"}:
        return "solar"
    return kinds.pop() if len(kinds) == 1 else None


def with_kind(
    grid: Grid, headings: list[Heading], options: ForecastOptions, notes: list[str]
) -> ForecastOptions:
    """The options, with the kind of series that the columns' names imply."""
    kind = None if options.kind else kind_by_name(headings)
    if kind == "solar":
        raise InputError(
            f"{grid.table.name}: {in_brief(headings)} is solar power, not demand; count it as "
            "wind_mw with --kind wind, or name the file under the plant's hours",
            field="kind",
        )
    if kind:
        notes.append(f"read as {kind}, going by the column's name (else give --kind)")
    return options.model_copy(update={"kind": kind or options.kind})


def _blank_stand_ins(amounts: Floats, heading: Heading, notes: list[str]) -> None:
    """Loggers write -999 or 99999 for a missing value. Among values of that size, it is real."""
    suspect = np.isin(amounts, _STAND_INS + _LARGE_STAND_INS)
    others = amounts[~suspect & ~np.isnan(amounts)]
    if suspect.any() and others.size:
        low, high = min(others.min(), 0), max(others.max(), 0)
        found = suspect & ((amounts < 1.5 * low) | (amounts > 1.5 * high))
        notes.extend(f"{n:g} in {heading} means missing" for n in np.unique(amounts[found]))
        amounts[found] = np.nan


def _measure(
    grid: Grid, heading: Heading, amounts: Floats, options: ForecastOptions
) -> tuple[Measure, str]:
    stated = stated_measure(grid, heading)
    if options.kind == "price":
        return _price_measure(stated, options.unit)
    if options.unit:
        return named_measure(options.unit), "as --unit says"
    if stated and stated[0].kind == "number":
        raise InputError(
            f"{grid.table.name}: the column {heading} counts in {stated[0].name}s, but not of "
            "what; say what one stands for with --unit",
            field="unit",
        )
    if stated:
        return stated[0], f"as {stated[1]} says"
    assumed = "assumed (else give --unit)"
    if heading.words & _SPEED_WORDS:
        return named_measure("m/s"), assumed
    if options.wind_capacity_mw:
        is_share = np.nanmax(amounts) <= 1
        return Measure("shares of capacity", "share") if is_share else named_measure("m/s"), assumed
    return MW, assumed


def _price_measure(stated: tuple[Measure, str] | None, unit: str | None) -> tuple[Measure, str]:
    """`unit` says what is bought. The header may still say that it is paid in cents."""
    measure, because = Measure("money", "money"), "assumed (else give --unit)"
    if stated and stated[0].quantity in ("money", "number"):
        measure, because = replace(stated[0], quantity="money"), f"as {stated[1]} says"
    if measure.per and not unit:
        return replace(measure, per=("energy",)) if measure.per == ("power",) else measure, because
    per = named_measure(unit or "MWh")
    name = f"{measure.name.partition(' per ')[0]} per {per.name}"
    each = Measure(name, "money", measure.scale, ("energy",), per.scale)
    return each, "as --unit says" if unit else because


def _kind(column: Column, measure: Measure, options: ForecastOptions) -> Kind:
    possible = _KINDS.get(measure.kind.replace("number/", "money/"), ())
    kind = options.kind or ("wind" if measure.quantity == "speed" else "demand")
    place = f"{column.table.name}: the column {quoted(column.name)} is in {measure.name}"
    if kind not in possible:
        raise InputError(
            f"{place}, which is not {kind}; name another column, or give "
            + "".join(f"--kind {other} or " for other in possible[:1])
            + "the right --unit",
            field="kind",
        )
    needs_capacity = measure.quantity in ("speed", "share")
    if needs_capacity and not options.wind_capacity_mw:
        mend = "give the wind farm's size with --wind-capacity-mw"
        raise InputError(f"{place}; {mend}", field="wind_capacity_mw")
    if not needs_capacity and (options.wind_capacity_mw or options.turbine_curve):
        mend = "leave out --wind-capacity-mw and --turbine-curve, which are for wind speeds"
        raise InputError(f"{place}; {mend}", field="wind_capacity_mw")
    return kind


def _wind_mw(
    column: Column, amounts: Floats, measure: Measure, options: ForecastOptions, notes: list[str]
) -> Floats:
    capacity_mw = options.wind_capacity_mw or 0
    is_speed = measure.quantity == "speed"
    wrong = np.flatnonzero((amounts < 0) | (amounts > (FASTEST_WIND_M_PER_S if is_speed else 1)))
    if wrong.size:
        what = "a wind speed" if is_speed else "a share of capacity"
        complaint = f"is not {what} in {measure.name}; correct it, or give the right --unit"
        raise column.mistake(column.cells[wrong[0]], complaint)
    if not is_speed:
        return amounts * capacity_mw
    curve = read_curve(options.turbine_curve or USUAL_CURVE)
    notes.append(f"turbine curve for {capacity_mw:g} MW: {curve}")
    return np.where(np.isnan(amounts), np.nan, curve.share(amounts) * capacity_mw)
