"""What a simulation reports."""

from __future__ import annotations

from pydantic import Field

from mpc_gms.model.base import Frozen
from mpc_gms.model.events import Extend, ForcedOutage
from mpc_gms.model.objective import TRAITS
from mpc_gms.model.plan import Plan
from mpc_gms.model.weeks import HOURS_PER_WEEK


class Totals(Frozen):
    """The figures on which two loops are compared. Less is better in each, bar the last."""

    value: float
    unserved_mwh: float
    shortfall_mw_weeks: float
    moves: int
    broken_rules: int
    maintenance_weeks: int = Field(description="Unequal if one loop left work for after the end.")

    def minus(self, other: Totals) -> Totals:
        return Totals(**{name: figure - getattr(other, name) for name, figure in self})


class Comparison(Frozen):
    closed_loop: Totals
    open_loop: Totals
    difference: Totals = Field(description="The closed loop less the open loop.")


class Simulation(Plan):
    """The weeks executed, as they really went. `changes` lists the moves of all of them."""

    moves: int = Field(description="How many times a published outage moved.")
    disturbances: tuple[str, ...]
    forced_outages: tuple[ForcedOutage, ...]
    overruns: tuple[Extend, ...]
    comparison: Comparison | None = None

    def totals(self) -> Totals:
        last = self.weeks[-1].week
        return Totals(
            value=self.value,
            unserved_mwh=(self.risk.eue_mwh or 0)
            if TRAITS[self.objective].is_hourly
            else HOURS_PER_WEEK * sum(week.unserved_mw for week in self.weeks),
            shortfall_mw_weeks=sum(week.reserve_shortfall_mw for week in self.weeks),
            moves=self.moves,
            broken_rules=len(self.violations),
            maintenance_weeks=sum(
                min(outage.end, last) - max(outage.start, self.start) + 1 for outage in self.outages
            ),
        )
