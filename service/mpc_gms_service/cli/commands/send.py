"""The commands that send a file to a running service."""

from pathlib import Path
from typing import Annotated, Any

import typer

from mpc_gms.model.base import InputError
from mpc_gms_service.cli import forecast_options as flags
from mpc_gms_service.cli.answers import print_json, print_table, say
from mpc_gms_service.cli.options import AsJson
from mpc_gms_service.cli.service_options import DAILY_PANEL, ServedPlant, Url

app = typer.Typer()
File = Annotated[
    Path,
    typer.Argument(metavar="FILE", help="CSV, TSV, xlsx, xls, JSON or ENTSO-E's XML; or zipped."),
]


@app.command(rich_help_panel=DAILY_PANEL)
def send_forecast(
    context: typer.Context,
    file: File,
    plant: ServedPlant = None,
    url: Url = None,
    as_json: AsJson = False,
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
        bool, typer.Option("--force", help="Even if it is long past, or far from what is known.")
    ] = False,
) -> None:
    """Give a running service a forecast: any file that `mpc-gms forecast` reads."""
    options = flags.forecast_options(context).model_dump(mode="json", exclude_defaults=True)
    answer = _send(url, plant, "forecasts", file, options)
    _confirm(answer, f"Sent forecast {answer['id']}; weeks: {answer['weeks']}.", as_json)


@app.command(rich_help_panel=DAILY_PANEL)
def withdraw_forecast(
    forecast_id: Annotated[
        int | None, typer.Argument(metavar="[ID]", help="Without one, the forecasts are listed.")
    ] = None,
    plant: ServedPlant = None,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Take back a forecast that was sent. Its weeks go back to what the others say."""
    from mpc_gms_service.cli.client import Client

    if forecast_id is not None:
        answer = Client(url, plant).call("DELETE", f"forecasts/{forecast_id}")
        return _confirm(answer, f"Withdrew forecast {forecast_id}.", as_json)
    items = [item for item in Client(url, plant).items("forecasts") if not item["withdrawn"]]
    if as_json:
        return print_json({"items": items})
    columns = ("id", "at", "author", "weeks", "source")
    return print_table(columns, ([item[name] for name in columns] for item in items))


@app.command(rich_help_panel=DAILY_PANEL)
def send_outages(
    file: File,
    plant: ServedPlant = None,
    url: Url = None,
    as_json: AsJson = False,
    skip_unknown: Annotated[
        bool, typer.Option("--skip-unknown", help="Name and skip units that the plant lacks.")
    ] = False,
    map: flags.Map = None,
    sheet: flags.Sheet = None,
    date_order: flags.DateOrder = None,
    decimal: flags.Decimal = None,
) -> None:
    """Give a running service a list of outages and derates. The same list twice changes nothing."""
    from mpc_gms_service.cli.client import given

    options = given(
        skip_unknown=skip_unknown, map=map, sheet=sheet, date_order=date_order, decimal=decimal
    )
    answer = _send(url, plant, "outages", file, options)
    counts = f"{len(answer['added'])} new, {len(answer['revised'])} revised"
    counts += f", {len(withdrawn)} withdrawn" if (withdrawn := answer.get("withdrawn")) else ""
    _confirm(answer, f"Sent the list: {counts}, {answer['unchanged']} unchanged.", as_json)


@app.command(rich_help_panel=DAILY_PANEL)
def send_schedule(
    file: File,
    plant: ServedPlant = None,
    url: Url = None,
    as_json: AsJson = False,
    map: flags.Map = None,
    sheet: flags.Sheet = None,
    date_order: flags.DateOrder = None,
    decimal: flags.Decimal = None,
) -> None:
    """Give a running service the outages that are done, under way or booked."""
    from mpc_gms_service.cli.client import given

    options = given(map=map, sheet=sheet, date_order=date_order, decimal=decimal)
    answer = _send(url, plant, "schedule", file, options)
    counts = f"{len(answer['added'])} new, {len(answer['changed'])} changed"
    _confirm(answer, f"Sent the schedule: {counts}, {answer['unchanged']} unchanged.", as_json)


@app.command(rich_help_panel=DAILY_PANEL)
def send_readings(
    file: File,
    plant: ServedPlant = None,
    url: Url = None,
    as_json: AsJson = False,
    map: flags.Map = None,
    sheet: flags.Sheet = None,
    date_order: flags.DateOrder = None,
    decimal: flags.Decimal = None,
) -> None:
    """Give a running service its units' running hours and starts."""
    from mpc_gms_service.cli.client import given

    options = given(map=map, sheet=sheet, date_order=date_order, decimal=decimal)
    answer = _send(url, plant, "readings", file, options)
    _confirm(answer, f"Sent the readings: {answer['readings']}.", as_json)


def _send(url: str | None, plant: str | None, route: str, file: Path, query: dict[str, Any]) -> Any:
    from mpc_gms.files.option_names import parameters_as_flags
    from mpc_gms.files.tables import read_bytes
    from mpc_gms_service.cli.client import Client

    form = {"file": (file.name.encode(errors="replace").decode(), read_bytes(file))}
    try:
        answer = Client(url, plant).call("POST", route, files=form, params=query)
    except InputError as error:
        raise InputError(parameters_as_flags(str(error))) from None
    return {**answer, "notes": list(map(parameters_as_flags, answer["notes"]))}


def _confirm(answer: dict[str, Any], text: str, as_json: bool) -> None:
    for note in answer["notes"]:
        say(note, aside=True)
    if as_json:
        print_json(answer)
    else:
        say(text)
