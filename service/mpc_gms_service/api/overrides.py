"""Overrides: operators' constraints on the plan."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Body, Path, Query

from mpc_gms.model.events import Override
from mpc_gms.store.records import OverrideRecord, OverrideStatus, Page
from mpc_gms_service.api.access import By, Force, Paged, Pages, Runner
from mpc_gms_service.api.bodies import NewOverride, StoredOverride, plain_override

router = APIRouter(tags=["overrides"])
OverrideId = Annotated[int, Path(description="The override's id.")]
_EXAMPLE = {"kind": "pin", "task": "G4", "start": "2027-W30", "reason": "contractor booked"}


class OverridePage(Paged[StoredOverride]):
    """One page of overrides."""


@router.post("/overrides", status_code=201)
def add_override(
    runner: Runner,
    by: By,
    override: Annotated[NewOverride, Body(examples=[_EXAMPLE])],
    force: Force = False,
) -> Override:
    """Add an override. One that no plan can keep gets 409 with the conflict, unless forced."""
    return runner.add_override(plain_override(override), by=by, force=force or override.force)


@router.get("/overrides", response_model=OverridePage)
def list_overrides(
    runner: Runner,
    pages: Pages,
    status: Annotated[
        Literal[OverrideStatus, "all"],
        Query(description="An override has lapsed once it can no longer affect a plan."),
    ] = "active",
) -> Any:
    """The overrides in force, or those with another status."""
    page = runner.controller.history.overrides(pages.paging, None if status == "all" else status)
    return pages.answer(Page(list(map(_flat, page.items)), page.total))


@router.get("/overrides/{id}", response_model=StoredOverride)
def get_override(runner: Runner, id: OverrideId) -> Any:
    """One override, with its status."""
    return _flat(runner.controller.history.override(id))


@router.delete("/overrides/{id}")
def revoke_override(runner: Runner, by: By, id: OverrideId) -> Override:
    """Take an override back. A new plan follows."""
    return runner.controller.revoke_override(id, by=by)


def _flat(record: OverrideRecord) -> dict[str, Any]:
    return record.override.model_dump() | record.model_dump(exclude={"override"})
