"""Uploading a forecast, and those that have arrived."""

from typing import Any, get_args

from fastapi import Request, Response, UploadFile
from fastapi.responses import RedirectResponse
from pydantic import ValidationError

from mpc_gms.files.dates import DateOrder
from mpc_gms.files.forecast_file import ForecastOptions
from mpc_gms.files.series.options import Kind, Stamping, UnitName
from mpc_gms.model.base import InputError
from mpc_gms.store.journal import printable
from mpc_gms.store.records import Caller, Scenario
from mpc_gms_service.api.access import Runner
from mpc_gms_service.charts.scales import count
from mpc_gms_service.console.forms import Given, form_again, only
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
    ("decimal", "Decimal", "The decimal mark: . or ,", None),
    ("time_column", "Time column", "The column that gives the time.", None),
    ("where", "Where", "COLUMN=VALUE reads only such rows.", None),
    ("sheet", "Sheet", "In a workbook.", None),
    ("wind_capacity_mw", "Wind capacity in MW", "To turn wind speed into power.", None),
    ("turbine_curve", "Turbine curve", "CUT_IN,RATED,CUT_OUT in m/s; else 3,12,25.", None),
    ("profile", "Use it as", "", [("", "The weeks that it gives"), ("true", "Every year's shape")]),
    ("growth_percent", "Growth in %", "Raises demand by this much.", None),
]


@router.get("/forecasts")
def forecasts(request: Request, _: Reader, runner: Runner, number: PageNumber = 1) -> Response:
    return _forecasts_page(request, runner, number=number)


@router.post("/forecasts")
def preview_forecast(
    request: Request, _: Sender, runner: Runner, given: Given, file: UploadFile
) -> Response:
    source = printable(file.filename or "")[:200].strip() or "the upload"
    try:
        options = ForecastOptions(**only(given, *(option[0] for option in READING_OPTIONS)))
        reading, doubts = runner.files.read_forecast(file.file.read(), source, options)
        return preview(
            request,
            runner,
            Scenario(forecast=reading.forecast),
            f"A forecast of {count(len(reading.forecast.rows), 'week')} from {source}",
            section="/forecasts",
            source=source,
            notes=(reading.summary, *reading.notes),
            doubts=doubts,
        )
    except (InputError, ValidationError) as error:
        return form_again(_forecasts_page, request, runner, given, error)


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
