"""The forms for forced outages, forecasts and overrides, each beside the list of its kind."""

from collections.abc import Callable
from typing import Annotated, Any, get_args

from fastapi import Depends, Form, Request, Response, UploadFile
from fastapi.responses import RedirectResponse
from pydantic import ValidationError

from mpc_gms.files.dates import DateOrder
from mpc_gms.files.forecast_file import ForecastOptions
from mpc_gms.files.series.options import Kind, Stamping, UnitName
from mpc_gms.model.base import InputError
from mpc_gms.model.events import LONGEST_FORCED_WEEKS, Defer, ForcedOutage, Pin
from mpc_gms.model.plan import Outage
from mpc_gms.store.journal import printable
from mpc_gms.store.records import Caller, Scenario
from mpc_gms_service.api.access import Runner
from mpc_gms_service.api.errors import first_fault, refusal_for
from mpc_gms_service.charts.scales import count, figure
from mpc_gms_service.console.pages import PageNumber, newest_first, page, page_router, plant_path
from mpc_gms_service.console.previews import preview
from mpc_gms_service.console.sessions import Operator, Reader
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
]


async def _filled_in(request: Request) -> dict[str, str]:
    fields = (await request.form()).items()
    return {name: text.strip() for name, text in fields if isinstance(text, str) and text.strip()}


Given = Annotated[dict[str, str], Depends(_filled_in)]


@router.get("/outages")
def outages(request: Request, _: Reader, runner: Runner, number: PageNumber = 1) -> Response:
    return _outages_page(request, runner, number=number)


@router.post("/outages")
def preview_outage(request: Request, _: Operator, runner: Runner, given: Given) -> Response:
    try:
        outage = ForcedOutage(**_only(given, "unit", "start", "weeks", "derate_mw", "reason"))
        lost = f"{figure(outage.derate_mw)} MW short" if outage.derate_mw else "out"
        start = outage.first_day if outage.first_day.weekday() else outage.start
        proposal = f"{outage.unit} is {lost} from {start} for {count(outage.weeks, 'week')}"
        return preview(request, runner, Scenario(outages=(outage,)), proposal, section="/outages")
    except (InputError, ValidationError) as error:
        return _form_again(_outages_page, request, runner, given, error)


@router.post("/outages/{outage_id}")
def revise_outage(
    visitor: Operator,
    runner: Runner,
    outage_id: int,
    weeks: Annotated[int, Form(ge=1, le=LONGEST_FORCED_WEEKS)] = 1,
    withdraw: Annotated[bool, Form()] = False,
) -> Response:
    by = Caller(visitor.identity.name)
    if withdraw:
        runner.controller.withdraw_outage(outage_id, by=by)
    else:
        runner.controller.change_outage(outage_id, weeks=weeks, by=by)
    return RedirectResponse(f"{plant_path(runner.name)}/outages", 303)


@router.get("/forecasts")
def forecasts(request: Request, _: Reader, runner: Runner, number: PageNumber = 1) -> Response:
    return _forecasts_page(request, runner, number=number)


@router.post("/forecasts")
def preview_forecast(
    request: Request, _: Operator, runner: Runner, given: Given, file: UploadFile
) -> Response:
    source = printable(file.filename or "")[:200].strip() or "the upload"
    try:
        options = ForecastOptions(**_only(given, *(option[0] for option in READING_OPTIONS)))
        reading = runner.read_forecast(file.file.read(), source, options)
        return preview(
            request,
            runner,
            Scenario(forecast=reading.forecast),
            f"A forecast of {count(len(reading.forecast.rows), 'week')} from {source}",
            section="/forecasts",
            source=source,
            notes=(reading.summary, *reading.notes),
        )
    except (InputError, ValidationError) as error:
        return _form_again(_forecasts_page, request, runner, given, error)


@router.get("/overrides")
def overrides(request: Request, _: Reader, runner: Runner, number: PageNumber = 1) -> Response:
    return _overrides_page(request, runner, number=number)


@router.post("/overrides")
def preview_override(request: Request, _: Operator, runner: Runner, given: Given) -> Response:
    try:
        if not (outage := movable(runner).get(given.get("outage", ""))):
            raise InputError("this outage has begun, or is no longer in the plan", field="outage")
        if "reason" not in given:
            raise InputError("an override needs a reason; say why it is made", field="reason")
        fields = {"task": outage.task, "order": outage.order, "start": outage.start}
        kind = Defer if given.get("kind") == "defer" else Pin
        override = kind.model_validate(fields | _only(given, "start", "reason"))
        # To move an outage again is to take back what was said of it before, and the page says so.
        replaced = [
            one
            for one in runner.controller.state().overrides
            if isinstance(one, kind) and (one.order or outage.order) == outage.order
            if (one.task, one.year) == outage.key
        ]
        scenario = Scenario(overrides=(override,), revoke=tuple(one.id or 0 for one in replaced))
        notes = [f"This revokes “{one.in_words()}”." for one in replaced]
        return preview(
            request, runner, scenario, override.in_words(), section="/overrides", notes=notes
        )
    except (InputError, ValidationError) as error:
        return _form_again(_overrides_page, request, runner, given, error)


@router.post("/overrides/{override_id}/revoke")
def preview_revocation(request: Request, _: Operator, runner: Runner, override_id: int) -> Response:
    proposal = f"Revoke “{runner.controller.history.override(override_id).override.in_words()}”"
    return preview(request, runner, Scenario(revoke=(override_id,)), proposal, section="/overrides")


def _outages_page(request: Request, runner: PlantRunner, number: int, **more: Any) -> Response:
    return page(
        request,
        "outages.html",
        plant=runner.controller.state().plant,
        week=runner.week,
        listed=runner.controller.history.outages(newest_first(number)),
        number=number,
        **more,
    )


def _forecasts_page(request: Request, runner: PlantRunner, number: int, **more: Any) -> Response:
    return page(
        request,
        "forecasts.html",
        plant=runner.controller.state().plant,
        reading_options=READING_OPTIONS,
        listed=runner.controller.history.forecasts(newest_first(number)),
        number=number,
        **more,
    )


def _overrides_page(request: Request, runner: PlantRunner, number: int, **more: Any) -> Response:
    return page(
        request,
        "overrides.html",
        plant=runner.controller.state().plant,
        week=runner.week,
        movable=[(key, f"{one.task}, now {one.start}") for key, one in movable(runner).items()],
        listed=runner.controller.history.overrides(newest_first(number), "active"),
        number=number,
        **more,
    )


def movable(runner: PlantRunner) -> dict[str, Outage]:
    """The outages yet to begin, by their value in the form."""
    plan, week = runner.controller.state().published, runner.week
    ahead = [outage for outage in plan.outages if outage.start > week] if plan else []
    named = {f"{outage.year}:{outage.task}": outage for outage in reversed(ahead)}
    keys = {outage.order: key for key, outage in named.items()}
    return {keys.get(outage.order, outage.order): outage for outage in ahead}


def _only(given: dict[str, str], *names: str) -> dict[str, Any]:
    return {name: given[name] for name in names if name in given}


def _form_again(
    form_page: Callable[..., Response],
    request: Request,
    runner: PlantRunner,
    given: dict[str, str],
    error: InputError | ValidationError,
) -> Response:
    """With what was typed, and the field at fault marked."""
    if isinstance(error, ValidationError):
        error = first_fault([dict(fault) for fault in error.errors()])
    return form_page(
        request,
        runner,
        number=1,
        status_code=refusal_for(error).status_code,
        given=given,
        error=str(error),
        error_field=(error.field or "").rpartition(".")[2],
    )
