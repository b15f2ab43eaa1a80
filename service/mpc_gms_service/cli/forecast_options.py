"""The flags that say how to read a forecast file, each named like its field of ForecastOptions."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from mpc_gms.model.base import InputError

if TYPE_CHECKING:
    from mpc_gms.files.forecast_file import ForecastOptions

_WHICH, _HOW, _RESULT = "What to read", "If the file does not say", "What to make of it"


def _flag(panel: str, text: str, metavar: str | None = None) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel=panel, case_sensitive=False)


Column = Annotated[
    list[str] | None, _flag(_WHICH, "The column of values. Several are summed.", "NAME")
]
Kind = Annotated[
    Literal["demand", "wind", "price"] | None, _flag(_WHICH, "What the values are; else demand.")
]
Where = Annotated[
    list[str] | None,
    _flag(_WHICH, "Read only such rows. Several values, or *, are summed.", "COLUMN=VALUE"),
]
Map = Annotated[
    list[str] | None,
    typer.Option(
        "--map",
        metavar="FIELD=HEADER",
        help="The column that gives a field; repeatable.",
        rich_help_panel=_WHICH,
    ),
]
Sheet = Annotated[str | None, _flag(_WHICH, "The sheet, or the path of a list in JSON.", "NAME")]
Unit = Annotated[
    str | None, _flag(_HOW, "kW, MW, GW; kWh, MWh, GWh for each interval; m/s.", "NAME")
]
Stamps = Annotated[
    Literal["beginning", "ending"] | None, _flag(_HOW, "Which end of its interval a time marks.")
]
TimeColumn = Annotated[
    list[str] | None, _flag(_HOW, "The column of times. Repeat for its parts.", "NAME")
]
DateOrder = Annotated[
    Literal["dmy", "mdy", "ymd"] | None, _flag(_HOW, "The order of day, month and year.")
]
Decimal = Annotated[Literal["point", "comma"] | None, _flag(_HOW, "The decimal mark.")]
Profile = Annotated[
    bool,
    typer.Option(
        "--profile", help="Make a seasonal profile that repeats each year.", rich_help_panel=_RESULT
    ),
]
GrowthPercent = Annotated[float, _flag(_RESULT, "Raise demand by this much.", "N")]
WindCapacityMw = Annotated[
    float | None, _flag(_RESULT, "The wind farm's size, for wind speeds.", "MW")
]
TurbineCurve = Annotated[
    str | None,
    _flag(_RESULT, "CUT_IN,RATED,CUT_OUT in m/s (else 3,12,25), or SPEED:SHARE,...", "CURVE"),
]


def forecast_options(context: typer.Context) -> ForecastOptions:
    """The options that a command's flags give."""
    from pydantic import ValidationError

    from mpc_gms.files.forecast_file import ForecastOptions

    given = {name: context.params.get(name) for name in ForecastOptions.model_fields}
    try:
        return ForecastOptions.model_validate({k: v for k, v in given.items() if v is not None})
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(f"--{str(fault['loc'][0]).replace('_', '-')}: {fault['msg']}") from None
