"""`mpc-gms forecast`: any operator's file as our weekly CSV."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from mpc_gms_service.cli import forecast_options as flags

app = typer.Typer()


@app.command(rich_help_panel="Files")
def forecast(
    context: typer.Context,
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="CSV, TSV, xlsx, xls or JSON; - for stdin.")
    ],
    plant: Annotated[
        str | None,
        typer.Option(
            "--plant", metavar="PLANT", help="Follow this plant's time zone, and check its size."
        ),
    ] = None,
    column: flags.Column = None,
    kind: flags.Kind = None,
    where: flags.Where = None,
    map: flags.Map = None,
    sheet: flags.Sheet = None,
    unit: flags.Unit = None,
    stamps: flags.Stamps = None,
    time_column: flags.TimeColumn = None,
    date_order: flags.DateOrder = None,
    decimal: flags.Decimal = None,
    profile: flags.Profile = False,
    growth_percent: flags.GrowthPercent = 0,
    wind_capacity_mw: flags.WindCapacityMw = None,
    turbine_curve: flags.TurbineCurve = None,
    force: Annotated[
        bool, typer.Option("--force", help="Even if it is far from the size of --plant.")
    ] = False,
) -> None:
    """Turn an operator's demand, wind or price series into a weekly forecast.

    The forecast goes to standard output, and how the file was read to standard error.
    """
    from mpc_gms.files.forecast_file import forecast_csv, read_forecast
    from mpc_gms.files.plant_file import load_plant
    from mpc_gms.files.tables import MOST_BYTES, read_bytes

    options = flags.forecast_options(context)
    if str(file) == "-":
        data, source = sys.stdin.buffer.read(MOST_BYTES + 1), "standard input"
    else:
        data, source = read_bytes(file), str(file)
    reading = read_forecast(data, source, options, plant=load_plant(plant) if plant else None)
    print(reading.summary, *reading.notes, sep="\n", file=sys.stderr)
    print(forecast_csv(reading.forecast), end="")
