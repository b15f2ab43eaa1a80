"""Work orders, and the schedules and meter readings that they come from."""

import json
from typing import Annotated, Any

from fastapi import APIRouter, Path, Query

from mpc_gms.model.base import Name
from mpc_gms.model.work_order import OrderRecord, OrderState
from mpc_gms.store.records import ReadingsReceipt, ScheduleReceipt
from mpc_gms_service.api.access import By, Paged, Pages, Runner
from mpc_gms_service.api.bodies import ReadingRows, ScheduleRows, TableQuery
from mpc_gms_service.api.uploads import Uploaded, takes_file_or

router = APIRouter(tags=["orders"])
_LONGEST_ROW = 10_000
OrderId = Annotated[Name, Path(description="The work order's id.")]


@router.get("/orders", response_model=Paged[OrderRecord])
def list_orders(
    runner: Runner,
    pages: Pages,
    state: Annotated[OrderState | None, Query(description="Only those in this state.")] = None,
    task: Annotated[str | None, Query(max_length=200, description="Only this task's.")] = None,
    unit: Annotated[str | None, Query(max_length=200, description="Only this unit's.")] = None,
) -> Any:
    """Past and open work, by first day."""
    history = runner.controller.history
    return pages.answer(
        history.orders(pages.paging, state=state, task=task, unit=unit, today=runner.today)
    )


@router.get("/orders/{id}")
def get_order(runner: Runner, id: OrderId) -> OrderRecord:
    """With who changed it, when and why."""
    return runner.controller.history.order(id, today=runner.today)


@router.post("/schedule", status_code=201, openapi_extra=takes_file_or(ScheduleRows))
def take_schedule(
    runner: Runner, by: By, upload: Uploaded, options: Annotated[TableQuery, Query()]
) -> ScheduleReceipt:
    """All of its rows or none. Sending it again changes only what changed in it."""
    return runner.files.take_schedule(_as_rows(upload.data), upload.source, options, by)


@router.post("/readings", status_code=201, openapi_extra=takes_file_or(ReadingRows))
def take_readings(
    runner: Runner, by: By, upload: Uploaded, options: Annotated[TableQuery, Query()]
) -> ReadingsReceipt:
    """Meter readings, for tasks that fall due by running hours or starts."""
    return runner.files.take_readings(_as_rows(upload.data), upload.source, options, by)


def _as_rows(data: bytes) -> bytes:
    """A single row may come as a JSON object of its own."""
    try:
        row = json.loads(data) if len(data) <= _LONGEST_ROW else None
    except (ValueError, RecursionError):
        return data
    is_flat = isinstance(row, dict) and not any(isinstance(v, list | dict) for v in row.values())
    return json.dumps([row]).encode() if is_flat else data
