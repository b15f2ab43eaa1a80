"""`mpc-gms forecast`: any operator's file as our weekly CSV."""

import sys
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from mpc_gms.model.base import InputError

app = typer.Typer()


def _about_the_file(text: str, metavar: str | None = None) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel="If the file does not say")


def _for_the_result(text: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, rich_help_panel="What to make of it")


@app.command(rich_help_panel="Files")
def forecast(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="CSV, TSV, xlsx, xls or JSON; - for stdin.")
    ],
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="The column of values. Several are summed."),
    ] = None,
    kind: Annotated[
        Literal["demand", "wind", "price"] | None,
        typer.Option(case_sensitive=False, help="What the values are; else demand."),
    ] = None,
    where: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COLUMN=VALUE", help="Read only such rows. Several values, or *, are summed."
        ),
    ] = None,
    sheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="The sheet, or the path of a list in JSON.")
    ] = None,
    plant: Annotated[
        str | None,
        typer.Option(
            "--plant", metavar="PLANT", help="Follow this plant's time zone, and check its size."
        ),
    ] = None,
    unit: Annotated[
        str | None, _about_the_file("kW, MW, GW; kWh, MWh, GWh for each interval; m/s.", "NAME")
    ] = None,
    stamps: Annotated[
        Literal["beginning", "ending"] | None,
        _about_the_file("Which end of its interval a time marks."),
    ] = None,
    time_column: Annotated[
        list[str] | None, _about_the_file("The column of times. Repeat for its parts.", "NAME")
    ] = None,
    date_order: Annotated[
        Literal["dmy", "mdy", "ymd"] | None, _about_the_file("The order of day, month and year.")
    ] = None,
    decimal: Annotated[
        Literal["point", "comma"] | None, _about_the_file("The decimal mark.")
    ] = None,
    profile: Annotated[
        bool, _for_the_result("Make a seasonal profile that repeats each year.", "--profile")
    ] = False,
    growth_percent: Annotated[
        float, _for_the_result("Raise demand by this much.", metavar="N")
    ] = 0,
    wind_capacity_mw: Annotated[
        float | None, _for_the_result("The wind farm's size, for wind speeds.", metavar="MW")
    ] = None,
    turbine_curve: Annotated[
        str | None,
        _for_the_result(
            "CUT_IN,RATED,CUT_OUT in m/s (else 3,12,25), or points SPEED:SHARE,...", metavar="CURVE"
        ),
    ] = None,
) -> None:
    """Turn an operator's demand, wind or price series into a weekly forecast.

    The forecast goes to standard output, and how the file was read to standard error.
    """
    from pydantic import ValidationError

    from mpc_gms.files.forecast_file import ForecastOptions, forecast_csv, read_forecast
    from mpc_gms.files.plant_file import load_plant
    from mpc_gms.files.tables import MOST_BYTES, read_bytes

    try:
        options = ForecastOptions.model_validate(
            {
                "column": column or (),
                "kind": kind,
                "where": where or (),
                "sheet": sheet,
                "unit": unit,
                "stamps": stamps,
                "time_column": time_column or (),
                "date_order": date_order,
                "decimal": decimal,
                "profile": profile,
                "growth_percent": growth_percent,
                "wind_capacity_mw": wind_capacity_mw,
                "turbine_curve": turbine_curve,
            }
        )
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(f"--{str(fault['loc'][0]).replace('_', '-')}: {fault['msg']}") from None
    if str(file) == "-":
        data, source = sys.stdin.buffer.read(MOST_BYTES + 1), "standard input"
    else:
        data, source = read_bytes(file), str(file)
    reading = read_forecast(data, source, options, plant=load_plant(plant) if plant else None)
    print(reading.summary, *reading.notes, sep="\n", file=sys.stderr)
    print(forecast_csv(reading.forecast), end="")
