"""What operators decide over the plan's head."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Body

from mpc_gms.model.events import Override
from mpc_gms.store.records import OverrideRecord, OverrideStatus, Page
from mpc_gms_service.api.access import By, Force, Paged, Pages, Runner
from mpc_gms_service.api.bodies import NewOverride, StoredOverride, plain_override

router = APIRouter(tags=["overrides"])
_EXAMPLE = {"kind": "pin", "task": "G4", "start": "2027-W30", "reason": "contractor booked"}


class OverridePage(Paged[StoredOverride]):
    pass


@router.post("/overrides", status_code=201)
def add_override(
    runner: Runner,
    by: By,
    override: Annotated[NewOverride, Body(examples=[_EXAMPLE])],
    force: Force = False,
) -> Override:
    """It is tried first: one that no plan can keep gets 409 with the conflict, unless forced."""
    return runner.add_override(plain_override(override), by=by, force=force or override.force)


@router.get("/overrides", response_model=OverridePage)
def list_overrides(
    runner: Runner, pages: Pages, status: Literal[OverrideStatus, "all"] = "active"
) -> Any:
    """An override has lapsed once it can no longer affect a plan."""
    page = runner.controller.history.overrides(pages.paging, None if status == "all" else status)
    return pages.answer(Page(list(map(_flat, page.items)), page.total))


@router.get("/overrides/{id}", response_model=StoredOverride)
def get_override(runner: Runner, id: int) -> Any:
    return _flat(runner.controller.history.override(id))


@router.delete("/overrides/{id}")
def revoke_override(runner: Runner, by: By, id: int) -> Override:
    return runner.controller.revoke_override(id, by=by)


def _flat(record: OverrideRecord) -> dict[str, Any]:
    return record.override.model_dump() | record.model_dump(exclude={"override"})
