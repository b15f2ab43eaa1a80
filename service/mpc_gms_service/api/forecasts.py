"""Forecasts, as rows or as any file that `mpc-gms forecast` reads."""

import re
from typing import Annotated, Any

from fastapi import APIRouter, Path, Query

from mpc_gms.model.forecast import Forecast
from mpc_gms.store.records import ForecastRecord
from mpc_gms_service.api.access import By, Paged, Pages, Runner
from mpc_gms_service.api.bodies import ForecastQuery
from mpc_gms_service.api.gate import MOST_BODY_BYTES
from mpc_gms_service.api.uploads import Uploaded, takes_file_or

router = APIRouter(tags=["forecasts"])
ForecastId = Annotated[int, Path(description="The forecast's id.")]
_OUR_ROWS = re.compile(rb'\s*\{\s*"rows"\s*:\s*\[\s*\{[^{}]*"week"')


@router.post("/forecasts", status_code=201, openapi_extra=takes_file_or(Forecast))
def post_forecast(
    runner: Runner, by: By, upload: Uploaded, options: Annotated[ForecastQuery, Query()]
) -> ForecastRecord:
    """Each value replaces the one in force for its week. The query takes the reader's options."""
    if len(upload.data) <= MOST_BODY_BYTES and _OUR_ROWS.match(upload.data):
        upload.parsed(Forecast)  # as strict as any body, and names the field
    return runner.files.take_forecast(upload.data, upload.source, options, by)


@router.get("/forecasts", response_model=Paged[ForecastRecord])
def list_forecasts(runner: Runner, pages: Pages) -> Any:
    """The forecasts that have been received."""
    return pages.answer(runner.controller.history.forecasts(pages.paging))


@router.get("/forecasts/{id}")
def get_forecast(runner: Runner, id: ForecastId) -> Forecast:
    """The weeks that one forecast gave."""
    return runner.controller.history.forecast(id)


@router.delete("/forecasts/{id}")
def withdraw_forecast(runner: Runner, by: By, id: ForecastId) -> ForecastRecord:
    """Its weeks go back to what the others say. Decisions that were made under it stand."""
    return runner.controller.withdraw_forecast(id, by=by)
