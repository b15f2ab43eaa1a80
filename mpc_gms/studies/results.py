"""What a simulation reports."""

from __future__ import annotations

from pydantic import Field

from mpc_gms.model.base import Frozen
from mpc_gms.model.events import Extend, ForcedOutage
from mpc_gms.model.objective import TRAITS
from mpc_gms.model.plan import Plan
from mpc_gms.model.weeks import HOURS_PER_WEEK


class Totals(Frozen):
    """The figures on which two loops are compared. Lower is better, except `maintenance_weeks`."""

    value: float = Field(description="The objective's value over the weeks simulated.")
    unserved_mwh: float = Field(
        description="The energy not served; its expectation under an hourly objective."
    )
    shortfall_mw_weeks: float = Field(description="The reserve shortfall, summed over the weeks.")
    moves: int = Field(description="How many times a published outage moved.")
    broken_rules: int = Field(description="How many violations there were.")
    maintenance_weeks: int = Field(
        description="Weeks of work done. The loops differ if one left work until after the end."
    )

    def minus(self, other: Totals) -> Totals:
        """Each figure less that of `other`."""
        return Totals(**{name: figure - getattr(other, name) for name, figure in self})


class Comparison(Frozen):
    """The closed loop against the open loop, in the same world."""

    closed_loop: Totals = Field(description="With outages replanned each week.")
    open_loop: Totals = Field(description="With published outages never moved.")
    difference: Totals = Field(description="The closed loop less the open loop.")


class Simulation(Plan):
    """The simulated weeks as they turned out, as a plan. `changes` lists every week's moves."""

    moves: int = Field(description="How many times a published outage moved.")
    disturbances: tuple[str, ...] = Field(description="The kinds of disturbance that were drawn.")
    forced_outages: tuple[ForcedOutage, ...] = Field(
        description="The trips and derates that occurred."
    )
    overruns: tuple[Extend, ...] = Field(description="The planned outages that took longer.")
    comparison: Comparison | None = Field(
        default=None, description="With the open loop, if that was asked for."
    )

    def totals(self) -> Totals:
        """The figures on which this run is compared with another."""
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
