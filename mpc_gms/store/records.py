"""What the store is asked, and what it answers."""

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
    """Who writes. A write that repeats the caller's `idempotency_key` raises AlreadyDone."""

    name: str
    idempotency_key: str | None = None


PYTHON = Caller("python")


@dataclass(frozen=True)
class Paging:
    limit: int | None = None
    offset: int = 0
    newest_first: bool = False


EVERYTHING = Paging()


@dataclass(frozen=True)
class Page(Generic[Item]):
    items: list[Item]
    total: int


class PlanSummary(Frozen):
    start: Week
    value: float
    gap: float | None
    solve_seconds: float
    fallback: str | None
    violation_count: int
    changes: tuple[Move, ...]

    @classmethod
    def of(cls, plan: Plan) -> "PlanSummary":
        copied = {name: getattr(plan, name) for name in cls.model_fields if hasattr(plan, name)}
        return cls(**copied, violation_count=len(plan.violations))


class PlanRecord(PlanSummary):
    id: int
    at: datetime
    week: Week = Field(description="The week in which it was made.")


class DecisionRecord(Decision):
    id: int
    at: datetime
    plan_id: int


class OutageRecord(ForcedOutage):
    at: datetime
    author: str
    withdrawn: bool


class OverrideRecord(Frozen):
    override: Override
    at: datetime
    forced: bool
    status: OverrideStatus


class ForecastRecord(Frozen):
    id: int
    at: datetime
    author: str
    source: str
    weeks: int
    withdrawn: bool = False
    notes: tuple[str, ...] = Field((), description="How the file was read. Not given in lists.")


class ListReceipt(Frozen):
    """What an outage list changed."""

    added: tuple[ForcedOutage, ...]
    revised: tuple[ForcedOutage, ...]
    unchanged: int
    notes: tuple[str, ...] = ()


class ScheduleReceipt(Frozen):
    """What a schedule changed."""

    added: tuple[OrderRecord, ...]
    changed: tuple[OrderRecord, ...]
    unchanged: int
    notes: tuple[str, ...] = ()


class Orders(Frozen):
    """As an action has left them."""

    items: tuple[OrderRecord, ...]


class ReadingsReceipt(Frozen):
    readings: int = Field(description="How many were sent.")
    notes: tuple[str, ...] = ()


class Rewound(Frozen):
    was_committed: Week
    committed_week: Week | None = Field(description="The last week that stands.")
    plans: int = Field(description="How many are void, with their decisions.")


class AuditEntry(Frozen):
    id: int
    at: datetime
    author: str
    action: str
    summary: str
    detail: dict[str, Any]


class Changes(Difference):
    """What differs between two published plans, and the news that came between them."""

    before_id: int
    after_id: int
    news: tuple[AuditEntry, ...]


class Scenario(Frozen):
    """News that has not happened."""

    outages: tuple[ForcedOutage, ...] = ()
    overrides: tuple[Override, ...] = ()
    forecast: Forecast = Forecast()
    revoke: tuple[int, ...] = Field((), description="The ids of overrides to do without.")


class WhatIf(Frozen):
    plan: Plan
    difference: Difference = Field(description="From the plan as it would be without the news.")
    conflicts: tuple[Violation, ...] = Field(description="Violations that are new or worse.")
    amendment: Decision | None = Field(description="The committed week's new dispatch, if any.")
    amendment_value_change: float = Field(description="In that week, which `difference` omits.")
