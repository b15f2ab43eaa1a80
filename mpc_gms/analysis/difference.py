"""How one plan differs from another."""

from collections.abc import Iterable
from datetime import timedelta
from math import fsum

from pydantic import Field

from mpc_gms.model.base import Frozen
from mpc_gms.model.plan import Move, Outage, Plan


class Difference(Frozen):
    """Each change is the second plan's figure less the first's, over the weeks that both list."""

    weeks_compared: int = Field(description="How many weeks both plans list.")
    value_change: float = Field(description="Negative for a saving.")
    unserved_change_mw_weeks: float = Field(description="The change in demand that is not met.")
    shortfall_change_mw_weeks: float = Field(description="The change in missing reserve.")
    eue_change_mwh: float | None = Field(default=None, description="For a plant with `hours`.")
    moves: tuple[Move, ...] = Field(description="Outages that start in another week.")
    added: tuple[Outage, ...] = Field(description="Outages that only the second plan has.")
    removed: tuple[Outage, ...] = Field(description="Not those that have simply finished.")
    resized: tuple[Outage, ...] = Field(description="Now longer or shorter.")


def compare(before: Plan, after: Plan, recorded: Iterable[Move]) -> Difference:
    """`recorded` are the moves made on the way from one to the other, which give the causes."""
    causes: dict[str, dict[str, None]] = {}
    for move in recorded:
        causes.setdefault(move.order, {})[move.cause] = None
    old = {outage.order: outage for outage in before.outages}
    new = {outage.order: outage for outage in after.outages}
    kept = [(old[key], outage) for key, outage in new.items() if key in old]
    old_weeks = {week.week: week for week in before.weeks}
    shared = [(old_weeks[week.week], week) for week in after.weeks if week.week in old_weeks]

    def change(figure: str) -> float:
        return fsum(getattr(now, figure) - getattr(was, figure) for was, now in shared)

    return Difference(
        weeks_compared=len(shared),
        value_change=change("value"),
        unserved_change_mw_weeks=change("unserved_mw"),
        shortfall_change_mw_weeks=change("reserve_shortfall_mw"),
        eue_change_mwh=None
        if None in (before.risk.eue_mwh, after.risk.eue_mwh)
        else change("eue_mwh"),
        moves=tuple(
            Move(
                task=now.task,
                year=now.year,
                before=was.start,
                after=now.start,
                order=now.order,
                cause="; then ".join(causes.get(now.order, ["the plan's inputs changed"])),
            )
            for was, now in kept
            if was.start != now.start
        ),
        added=tuple(outage for key, outage in new.items() if key not in old),
        removed=tuple(was for key, was in old.items() if key not in new and was.end >= after.start),
        resized=tuple(now for was, now in kept if _length(was) != _length(now)),
    )


def _length(outage: Outage) -> timedelta:
    return outage.last_day - outage.first_day
