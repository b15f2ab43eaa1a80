"""Forced outages and derates."""

import re
from typing import Annotated, Any

from fastapi import APIRouter, Path, Query

from mpc_gms.model.base import InputError
from mpc_gms.model.events import ForcedOutage
from mpc_gms.store.records import ListReceipt, OutageRecord
from mpc_gms_service.api.access import By, Paged, Pages, Runner, WeekInQuery
from mpc_gms_service.api.bodies import NewOutage, OutageChange, OutageQuery
from mpc_gms_service.api.gate import MOST_BODY_BYTES, too_large
from mpc_gms_service.api.uploads import Upload, Uploaded, takes_file_or

router = APIRouter(tags=["outages"])
OutageId = Annotated[int, Path(description="The forced outage's id.")]
_BLANK = b"\xef\xbb\xbf \t\r\n"
# No field of a single outage holds a list, as in a publisher's `{"data": [{...}]}`.
_HOLDS_RECORDS = re.compile(rb'[^\\]"\s*:\s*\[\s*\{')


@router.post("/outages", status_code=201, openapi_extra=takes_file_or(NewOutage))
def report_outage(
    runner: Runner, by: By, upload: Uploaded, options: Annotated[OutageQuery, Query()]
) -> ForcedOutage | ListReceipt:
    """One outage as a JSON object, or a list of them as a file. A list twice changes nothing."""
    if not _is_single(upload):
        return runner.files.take_outage_list(upload.data, upload.source, options, by)
    if len(upload.data) > MOST_BODY_BYTES:
        raise too_large(MOST_BODY_BYTES)
    return runner.controller.report_outage(upload.parsed(NewOutage), by=by)


@router.get("/outages", response_model=Paged[OutageRecord])
def list_outages(
    runner: Runner,
    pages: Pages,
    since: Annotated[
        WeekInQuery | None, Query(description="Only those not over by this week.")
    ] = None,
) -> Any:
    """The forced outages and derates that have been reported."""
    return pages.answer(runner.controller.history.outages(pages.paging, since))


@router.get("/outages/{id}")
def get_outage(runner: Runner, id: OutageId) -> OutageRecord:
    """One forced outage, with who reported it."""
    return runner.controller.history.outage(id)


@router.patch("/outages/{id}")
def change_outage(runner: Runner, by: By, id: OutageId, change: OutageChange) -> ForcedOutage:
    """Extend or close it."""
    first_day = runner.controller.history.outage(id).first_day
    last_day = change.end.sunday if change.end else change.last_day
    if last_day and last_day < first_day:
        mend = "to take it back altogether, withdraw it"
        message = f"{change.end or last_day} is before the outage's start, {first_day}; {mend}"
        raise InputError(message, field="end")
    return runner.controller.change_outage(id, weeks=change.weeks, last_day=last_day, by=by)


@router.delete("/outages/{id}")
def withdraw_outage(runner: Runner, by: By, id: OutageId) -> ForcedOutage:
    """For one reported in error. Decisions that were made under it stand."""
    return runner.controller.withdraw_outage(id, by=by)


def _is_single(upload: Upload) -> bool:
    if _HOLDS_RECORDS.search(upload.data[:2000]):
        return False
    first = upload.data[:1000].lstrip(_BLANK)[:1]
    if upload.media_type == "application/json":
        return first != b"["
    return first == b"{" and upload.media_type != "multipart/form-data"
