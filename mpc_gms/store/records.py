"""The types that the controller and its history take and return."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, Generic, Literal, TypeVar

from pydantic import Field

from mpc_gms.analysis.difference import Difference
from mpc_gms.model.base import Frozen
from mpc_gms.model.events import ForcedOutage, Override
from mpc_gms.model.forecast import Forecast
from mpc_gms.model.plan import Decision, Move, Plan, Violation
from mpc_gms.model.weeks import Week
from mpc_gms.model.work_order import OrderRecord

Item = TypeVar("Item")
OverrideStatus = Literal["active", "revoked", "lapsed"]


@dataclass(frozen=True)
class Caller:
    """The author of a write. A second write with the same `idempotency_key` raises AlreadyDone."""

    name: str
    idempotency_key: str | None = None


PYTHON = Caller("python")


@dataclass(frozen=True)
class Paging:
    """Which part of a list to return. With no `limit`, all of it from `offset` on."""

    limit: int | None = None
    offset: int = 0
    newest_first: bool = False


EVERYTHING = Paging()


@dataclass(frozen=True)
class Page(Generic[Item]):
    """Part of a list. `total` counts the whole list."""

    items: list[Item]
    total: int


class PlanSummary(Frozen):
    """A plan's headline figures, which can be listed without reading the plan."""

    start: Week = Field(description="The plan's first week.")
    value: float = Field(description="The objective's value; lower is better.")
    gap: float | None = Field(description="The proven gap, as a share: 0.001 is 0.1 %.")
    solve_seconds: float = Field(description="How long the search took.")
    fallback: str | None = Field(description="Why the last plan was carried forward, if it was.")
    violation_count: int = Field(description="In how many places the plan breaks a rule.")
    changes: tuple[Move, ...] = Field(description="Moves since the plan before.")

    @classmethod
    def of(cls, plan: Plan) -> "PlanSummary":
        copied = {name: getattr(plan, name) for name in cls.model_fields if hasattr(plan, name)}
        return cls(**copied, violation_count=len(plan.violations))


class PlanRecord(PlanSummary):
    """A published plan's headline figures."""

    id: int = Field(description="The plan's id.")
    at: datetime = Field(description="When it was published.")
    week: Week = Field(description="The week in which it was made.")


class DecisionRecord(Decision):
    """A week's decision, as stored."""

    id: int = Field(description="The decision's id.")
    at: datetime = Field(description="When it was stored.")
    plan_id: int = Field(description="The plan that was published with it.")


class OutageRecord(ForcedOutage):
    """A forced outage, as stored."""

    at: datetime = Field(description="When it was reported.")
    author: str = Field(description="Who reported it.")
    withdrawn: bool = Field(description="Whether it was taken back as an error.")


class OverrideRecord(Frozen):
    """An override, as stored."""

    override: Override = Field(description="The override, with its id.")
    at: datetime = Field(description="When it was added.")
    forced: bool = Field(description="Whether it was added without a trial solve.")
    status: OverrideStatus = Field(description="`lapsed` once it can no longer affect a plan.")


class ForecastRecord(Frozen):
    """A forecast that was sent, without its values."""

    id: int = Field(description="The forecast's id.")
    at: datetime = Field(description="When it arrived.")
    author: str = Field(description="Who sent it.")
    source: str = Field(description="Where it came from, such as a file's name.")
    weeks: int = Field(description="How many weeks it gives.")
    withdrawn: bool = Field(default=False, description="Whether it was taken back.")
    notes: tuple[str, ...] = Field(
        default=(), description="How the file was read. Not given in lists."
    )


class ListReceipt(Frozen):
    """What an outage list changed."""

    added: tuple[ForcedOutage, ...] = Field(description="The outages that are new.")
    revised: tuple[ForcedOutage, ...] = Field(description="The known outages that it changed.")
    withdrawn: tuple[ForcedOutage, ...] = Field(default=(), description="Those that it ended.")
    unchanged: int = Field(description="How many were already stored as listed.")
    notes: tuple[str, ...] = Field(default=(), description="How the file was read.")


class ScheduleReceipt(Frozen):
    """What a schedule changed."""

    added: tuple[OrderRecord, ...] = Field(description="The work orders that are new.")
    changed: tuple[OrderRecord, ...] = Field(description="The known orders that it changed.")
    unchanged: int = Field(description="How many rows changed nothing.")
    notes: tuple[str, ...] = Field(default=(), description="How the file and its rows were read.")


class Orders(Frozen):
    """The result of an action on work orders."""

    items: tuple[OrderRecord, ...] = Field(description="The orders, as the action left them.")


class ReadingsReceipt(Frozen):
    """The result of sending meter readings."""

    readings: int = Field(description="How many were sent.")
    notes: tuple[str, ...] = Field(default=(), description="How the file was read.")


class Rewound(Frozen):
    """What a rewind voided."""

    was_committed: Week = Field(description="The last committed week before the rewind.")
    committed_week: Week | None = Field(description="The last week that stands.")
    plans: int = Field(description="How many are void, with their decisions.")


class AuditEntry(Frozen):
    """One write to the store: who did what, and when."""

    id: int = Field(description="The entry's id. Later entries have higher ids.")
    at: datetime = Field(description="When it was done.")
    author: str = Field(description="A token's name, or a source such as `inbox`.")
    action: str = Field(description="A code for programs, such as `outage.report`.")
    summary: str = Field(description="What was done, in words.")
    detail: dict[str, Any] = Field(description="The answer that the caller got.")


class Changes(Difference):
    """What differs between two published plans, and the news that came between them."""

    before_id: int = Field(description="The plan that is compared from.")
    after_id: int = Field(description="The plan that is compared to.")
    news: tuple[AuditEntry, ...] = Field(description="The audit entries between the two plans.")


class Scenario(Frozen):
    """News to try in a what-if, without storing it."""

    outages: tuple[ForcedOutage, ...] = Field(
        default=(), description="Forced outages and derates to add."
    )
    overrides: tuple[Override, ...] = Field(default=(), description="Overrides to add.")
    forecast: Forecast = Field(default=Forecast(), description="Values to replace those in force.")
    revoke: tuple[int, ...] = Field(default=(), description="The ids of overrides to do without.")


class WhatIf(Frozen):
    """The plan that a scenario would give, and how it differs."""

    plan: Plan = Field(description="The plan with the scenario's news.")
    difference: Difference = Field(description="From the plan as it would be without the news.")
    conflicts: tuple[Violation, ...] = Field(description="Violations that are new or worse.")
    amendment: Decision | None = Field(description="The committed week's new dispatch, if any.")
    amendment_value_change: float = Field(
        description="The change of value in the committed week, which `difference` omits."
    )
