"""What a user may have to say about a forecast file."""

from typing import Annotated, Any, Literal, get_args

from pydantic import BeforeValidator, Field

from mpc_gms.files.dates import DateOrder
from mpc_gms.files.mapping import ColumnMap, mapped, pairs_of
from mpc_gms.files.numbers import DecimalMark
from mpc_gms.files.tables import cell_text
from mpc_gms.model.base import Frozen, InputError, Positive
from mpc_gms.model.forecast import COLUMNS

Kind = Literal["demand", "wind", "price"]
Stamping = Literal["beginning", "ending"]
UnitName = Literal["W", "kW", "MW", "GW", "Wh", "kWh", "MWh", "GWh", "TWh", "m/s", "km/h", "knots"]

SERIES_FIELDS = ("time", *get_args(Kind))
WEEKLY_FIELDS = ("week", "year", *COLUMNS)
FORECAST_FIELDS = (*SERIES_FIELDS, *WEEKLY_FIELDS)


def _texts(given: Any) -> Any:
    items = given if isinstance(given, list | tuple) else [given]
    return [cell_text(item) if type(item) in (int, float) else item for item in items]


def _in_any_case(given: Any) -> Any:
    return {name.lower(): name for name in get_args(UnitName)}.get(str(given).lower(), given)


Texts = Annotated[tuple[str, ...], BeforeValidator(_texts), Field(max_length=500)]


class ForecastOptions(Frozen):
    """The flags of `mpc-gms forecast`. Whatever is left out is settled from the file."""

    column: Texts = Field(default=(), description="The column of values. Several are summed.")
    kind: Kind | None = Field(
        default=None, description="What the values are. Demand, unless given."
    )
    unit: Annotated[UnitName | None, BeforeValidator(_in_any_case)] = Field(
        default=None, description="Their unit, if the header does not say."
    )
    stamps: Stamping | None = Field(
        default=None, description="Which end of its interval a time marks."
    )
    time_column: Texts = Field(default=(), description="The columns that give the time.")
    where: Texts = Field(default=(), description="COLUMN=VALUE: read only such rows.")
    map: ColumnMap = ()
    sheet: str | None = Field(default=None, description="The sheet, or the path of a list in JSON.")
    decimal: DecimalMark | None = Field(default=None, description="The decimal mark.")
    date_order: DateOrder | None = Field(
        default=None, description="The order of day, month and year."
    )
    profile: bool = Field(
        default=False, description="Make a seasonal profile that repeats each year."
    )
    growth_percent: Annotated[float, Field(gt=-100, le=1000)] = Field(
        default=0, description="Raise demand by this much."
    )
    wind_capacity_mw: Positive | None = Field(
        default=None, description="The wind farm's size, to turn wind speed into power."
    )
    turbine_curve: str | None = Field(
        default=None,
        description="CUT_IN,RATED,CUT_OUT in m/s, or points SPEED:SHARE,SPEED:SHARE,...",
    )
    force: bool = Field(default=False, description="Take it however far it is from what is known.")


def with_map(options: ForecastOptions) -> ForecastOptions:
    """With what `map` says of a series as `column`, `kind` and `time_column`."""
    pairs = [pair for pair in pairs_of(options.map) if pair[1]]
    for key, _ in pairs:
        mapped([f"{key}="], FORECAST_FIELDS)
    kinds = {key for key, _ in pairs if key != "time"} | {options.kind} - {None}
    if len(kinds) > 1 or kinds & set(WEEKLY_FIELDS):
        raise InputError(
            "--map takes time with one of demand, wind and price, "
            f"or else week with any of {', '.join(COLUMNS)}",
            field="map",
        )
    settled = {
        "map": (),
        "kind": next(iter(kinds), None),
        "column": (*options.column, *(name for key, name in pairs if key != "time")),
        "time_column": (*options.time_column, *(name for key, name in pairs if key == "time")),
    }
    return options.model_copy(update=settled)
