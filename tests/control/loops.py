"""A small station, and a way to live through its weeks."""

from mpc_gms.control.overrides import admit, lapsed
from mpc_gms.control.step import step
from mpc_gms.model.events import ForcedOutage
from mpc_gms.model.forecast import Forecast
from mpc_gms.model.plant import Plant
from mpc_gms.model.schedule import Booking, Schedule
from mpc_gms.model.state import State
from mpc_gms.model.weeks import Week
from mpc_gms.solver.search import Search

W = Week.parse


def station(tasks=None, peak=lambda week: 150 + abs(week - 26) * 3, **changes):
    units = [
        {"id": name, "min_mw": 20, "max_mw": 100, "marginal_cost": cost, "quadratic_cost": 0.05}
        for name, cost in zip("ABCD", (10, 20, 30, 40), strict=True)
    ]
    given = {
        "name": "station",
        "units": units,
        "crew": 10,
        "forecast": {"rows": [{"week": n, "peak_mw": peak(n)} for n in range(1, 53)]},
        "maintenance": tasks or [{"unit": name, "weeks": 3, "crew": 10} for name in "ABC"],
    }
    return Plant(**{**given, **changes})


def schedule_of(plant, starts):
    """Each task at its own length, from a week."""
    tasks = {task.id: task for task in plant.maintenance}
    days = [(tasks[name], *tasks[name].days_from(W(week))) for name, week in starts]
    rows = [Booking(task=t.id, unit=t.unit, first_day=one, last_day=two) for t, one, two in days]
    return Schedule(bookings=rows)


class Loop:
    def __init__(self, plant, start="2027-W01"):
        self.state, self.week, self.decisions, self.moves = State(plant=plant), W(start), [], []
        self.replan()

    @property
    def plan(self):
        return self.state.published

    def start_of(self, task):
        return next(outage.start for outage in self.plan.outages if outage.task == task)

    def worked(self):
        """The weeks of each occurrence, by each week's last decision."""
        weeks = {}
        for decision in {decision.week: decision for decision in self.decisions}.values():
            for outage in decision.outages:
                weeks.setdefault(outage.key, []).append(decision.week)
        return weeks

    def replan(self, **options):
        taken = step(self.state, self.week, options.pop("search", Search(effort=0.5)), **options)
        # Through JSON, as a store would keep it.
        self.state = State.model_validate_json(taken.after(self.state).model_dump_json())
        self.learn(overrides=[o for o in self.state.overrides if not lapsed(self.state, o)])
        self.decisions += taken.decisions
        self.moves += taken.plan.changes
        return taken

    def advance(self, weeks=1, **options):
        for _ in range(weeks):
            self.week += 1
            taken = self.replan(**options)
        return taken

    def learn(self, **news):
        self.state = State(**{**dict(self.state), **news})
        return self

    def override(self, override):
        admitted = admit(self.state, override, self.week)
        return self.learn(overrides=(*self.state.overrides, admitted))

    def trip(self, unit, start, weeks, derate_mw=None):
        outage = ForcedOutage(unit=unit, start=start, weeks=weeks, derate_mw=derate_mw)
        return self.learn(forced_outages=(*self.state.forced_outages, outage))

    def forecast(self, peaks):
        rows = [{"week": week, "peak_mw": mw} for week, mw in peaks.items()]
        return self.learn(forecast=self.state.forecast.updated(Forecast(rows=rows)))
