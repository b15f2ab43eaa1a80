"""The controller's calls on a state held in memory, for runs of which only the totals are kept."""

from itertools import count

from mpc_gms.control.orders.reconcile import reconciled
from mpc_gms.control.overrides import admit, admit_outage, lapsed
from mpc_gms.model.events import ForcedOutage, Override
from mpc_gms.model.forecast import Forecast
from mpc_gms.model.plant import Plant
from mpc_gms.model.state import State, Step
from mpc_gms.model.weeks import Week
from mpc_gms.solver.search import Search
from mpc_gms.store.forecasts import without_spent_weeks
from mpc_gms.store.records import Caller
from mpc_gms.store.trials import solve


class UnstoredController:
    """Makes the same decisions as `Controller`, faster, since it stores nothing."""

    def __init__(self, plant: Plant, search: Search) -> None:
        self._state, self._search = State(plant=plant), search
        self._ids = count(1)

    def state(self) -> State:
        return self._state

    def step(self, week: Week, *, hold: bool) -> Step:
        taken = solve(self._state, week, self._search, hold)
        self._state = state = taken.after(self._state)
        self._update(
            forced_outages=tuple(outage for outage in state.forced_outages if outage.end >= week),
            overrides=tuple(one for one in state.overrides if not lapsed(state, one)),
        )
        return taken

    def add_forecast(self, forecast: Forecast, *, by: Caller) -> None:
        decision = self._state.memory.decision
        merged = self._state.forecast.updated(forecast)
        self._update(forecast=without_spent_weeks(merged, decision.week if decision else None))

    def report_outage(self, outage: ForcedOutage, *, by: Caller) -> ForcedOutage:
        outage = admit_outage(self._state, outage).model_copy(update={"id": next(self._ids)})
        self._update(forced_outages=(*self._state.forced_outages, outage))
        return outage

    def change_outage(self, outage_id: int, *, weeks: int, by: Caller) -> ForcedOutage:
        outages = {outage.id: outage for outage in self._state.forced_outages}
        outages[outage_id] = outages[outage_id].lasting(weeks)
        self._update(forced_outages=tuple(outages.values()))
        return outages[outage_id]

    def add_override(self, override: Override, week: Week, *, force: bool, by: Caller) -> Override:
        override = admit(self._state, override, week)
        self._update(overrides=(*self._state.overrides, override))
        self._update(orders=reconciled(self._state, week))
        return override

    def _update(self, **fields: object) -> None:
        self._state = self._state.model_copy(update=fields)
