"""Uploading a forecast, and those that have arrived."""

from functools import partial
from typing import Any, get_args

from fastapi import Request, Response, UploadFile
from fastapi.responses import RedirectResponse
from pydantic import ValidationError

from mpc_gms.charts.scales import count
from mpc_gms.files.dates import DateOrder
from mpc_gms.files.forecast_file import ForecastOptions
from mpc_gms.files.mapping import pairs_of
from mpc_gms.files.numbers import DecimalMark
from mpc_gms.files.series.options import FORECAST_FIELDS, Kind, Stamping, UnitName
from mpc_gms.files.series.outline import Outline
from mpc_gms.model.base import InputError
from mpc_gms.store.journal import printable
from mpc_gms.store.layouts import remember, remembered
from mpc_gms.store.records import Caller, Scenario
from mpc_gms_service.api.access import Runner
from mpc_gms_service.console.forms import Given, form_again, only
from mpc_gms_service.console.held_files import HeldFiles
from mpc_gms_service.console.pages import PageNumber, newest_first, page, page_router, plant_path
from mpc_gms_service.console.previews import preview
from mpc_gms_service.console.sessions import Operator, Reader, Sender
from mpc_gms_service.runner import PlantRunner

router = page_router("/plants/{name}")


def _choices(values: Any) -> list[tuple[str, str]]:
    return [("", "As the file shows"), *((value, value) for value in get_args(values))]


READING_OPTIONS = [
    ("column", "Column", "The column of values.", None),
    ("kind", "Kind", "What the values are.", _choices(Kind)),
    ("unit", "Unit", "If the header does not say.", _choices(UnitName)),
    ("stamps", "Stamps", "Which end of its interval a time marks.", _choices(Stamping)),
    ("date_order", "Date order", "Of day, month and year.", _choices(DateOrder)),
    ("decimal", "Decimal", "The decimal mark.", _choices(DecimalMark)),
    ("time_column", "Time column", "The column that gives the time.", None),
    ("where", "Where", "COLUMN=VALUE reads only such rows.", None),
    ("sheet", "Sheet", "In a workbook.", None),
    ("wind_capacity_mw", "Wind capacity in MW", "To turn wind speed into power.", None),
    ("turbine_curve", "Turbine curve", "CUT_IN,RATED,CUT_OUT in m/s; else 3,12,25.", None),
    ("profile", "Use it as", "", [("", "The weeks that it gives"), ("true", "Every year's shape")]),
    ("growth_percent", "Growth in %", "Raises demand by this much.", None),
]
_LABELS = {option: label for option, label, *_ in READING_OPTIONS}
# The mapping step asks for these column by column.
_BY_COLUMN = ("column", "kind", "time_column")
# These say what to make of one file, and nothing of its layout.
_NOT_REMEMBERED = {"profile", "growth_percent"}
_MOST_COLUMNS_SHOWN = 300
_FIELDS = [
    ("", "Not marked"),
    *((name, name.capitalize()) for name in FORECAST_FIELDS if "_" not in name),
]
_FIELDS += [
    ("peak_mw", "Weekly peak"),
    ("mean_mw", "Weekly mean"),
    ("wind_mw", "Weekly wind"),
    ("price_per_mwh", "Weekly price"),
]
_held = HeldFiles()


@router.get("/forecasts")
def forecasts(request: Request, _: Reader, runner: Runner, number: PageNumber = 1) -> Response:
    return _forecasts_page(request, runner, number=number)


@router.post("/forecasts")
def preview_forecast(
    request: Request, visitor: Sender, runner: Runner, given: Given, file: UploadFile | None = None
) -> Response:
    """A file that leaves a question goes to the mapping step, which sends its answers here."""
    owner = runner.name, visitor.identity.name
    if file:
        source = printable(file.filename or "")[:200].strip() or "the upload"
        data = file.file.read()
    elif held := _held.take(owner, given.get("held", "")):
        source, data = held.source, held.data
    else:
        gone = InputError("the file is no longer held here; choose it again", field="file")
        return form_again(_forecasts_page, request, runner, given, gone)
    outline = runner.files.outline(data, source)
    shown = runner.files.outline(data, source, given["sheet"]) if "sheet" in given else None
    shown = shown or outline
    ask = partial(_mapping_page, shown, owner, source, data) if shown else None
    if ask and shown and "ask" in given:
        return ask(request, runner, given=_as_form(_earlier(runner, outline), shown) | given)
    try:
        said = only(given, *_LABELS) | _mapped(given, shown)
        layout = {key: value for key, value in said.items() if key not in _NOT_REMEMBERED}
        is_new = bool(layout) or "held" in given
        earlier = {} if is_new else _earlier(runner, outline)
        options = ForecastOptions.model_validate(earlier | said)
        reading, doubts = runner.files.read_forecast(data, source, options, _as_label)
        recalled = ["read as the last file with these columns was; Choose columns changes that"]
        response = preview(
            request,
            runner,
            Scenario(forecast=reading.forecast),
            f"A forecast of {count(len(reading.forecast.rows), 'week')} from {source}",
            section="/forecasts",
            source=source,
            notes=(reading.summary, *recalled * bool(earlier), *reading.notes),
            doubts=doubts,
        )
    except (InputError, ValidationError) as error:
        is_question = isinstance(error, InputError) and error.field in ("map", *_LABELS)
        again = ask if ask and (is_question or "held" in given) else _forecasts_page
        return form_again(again, request, runner, given, error)
    if outline and is_new and visitor.can_write:
        remember(runner.database, runner.name, outline.headers, layout)
    return response


def _earlier(runner: PlantRunner, outline: Outline | None) -> dict[str, Any]:
    return remembered(runner.database, runner.name, outline.headers) if outline else {}


def _as_form(options: dict[str, Any], outline: Outline) -> dict[str, str]:
    fields = {header: field for field, header in pairs_of(options.get("map", ()))}
    columns = {
        f"column-{n}": fields[name] for n, name in enumerate(outline.headers) if name in fields
    }
    return only(options, *_LABELS) | columns


def _mapped(given: dict[str, str], outline: Outline | None) -> dict[str, list[str]]:
    headers = enumerate(outline.headers if outline else ())
    pairs = [f"{given[f'column-{n}']}={header}" for n, header in headers if f"column-{n}" in given]
    return {"map": pairs} if pairs else {}


def _as_label(option: str, value: str) -> str:
    """An option as the form calls it."""
    label = "Read as" if option in ("map", *_BY_COLUMN) else _LABELS.get(option, option)
    return f"\u201c{label}: {value}\u201d" if value else f"\u201c{label}\u201d"


def _mapping_page(
    outline: Outline,
    owner: tuple[str, str],
    source: str,
    data: bytes,
    request: Request,
    _: PlantRunner,
    **more: Any,
) -> Response:
    columns = [
        {"name": f"column-{n}", "header": header, "examples": outline.examples[n]}
        for n, header in enumerate(outline.headers[:_MOST_COLUMNS_SHOWN])
    ]
    return page(
        request,
        "mapping.html",
        source=source,
        held=_held.hold(owner, source, data),
        columns=columns,
        fields=_FIELDS,
        reading_options=[option for option in READING_OPTIONS if option[0] not in _BY_COLUMN],
        **more,
    )


@router.post("/forecasts/{forecast_id}/withdraw")
def withdraw_forecast(visitor: Operator, runner: Runner, forecast_id: int) -> Response:
    runner.controller.withdraw_forecast(forecast_id, by=Caller(visitor.identity.name))
    return RedirectResponse(f"{plant_path(runner.name)}/forecasts", 303)


def _forecasts_page(
    request: Request, runner: PlantRunner, number: int = 1, **more: Any
) -> Response:
    return page(
        request,
        "forecasts.html",
        plant=runner.controller.state().plant,
        reading_options=READING_OPTIONS,
        listed=runner.controller.history.forecasts(newest_first(number)),
        number=number,
        **more,
    )
