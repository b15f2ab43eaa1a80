"""A controller in a simulated world: it is told each week's news, and then takes its step."""

from collections.abc import Callable

from mpc_gms.model.base import InputError
from mpc_gms.model.events import Override
from mpc_gms.model.forecast import Forecast
from mpc_gms.model.weeks import Week
from mpc_gms.store.controller import Controller
from mpc_gms.store.errors import Stopped, StoreUnavailable
from mpc_gms.store.records import Caller
from mpc_gms.studies.logbook import Logbook
from mpc_gms.studies.results import Simulation
from mpc_gms.studies.unstored import UnstoredController
from mpc_gms.studies.world import News, World

OnWeek = Callable[[Week], None]
_SIMULATOR = Caller("simulator")


class ControlLoop:
    """Steps a controller through a world. With `hold`, outages never move: the open loop."""

    def __init__(
        self, world: World, controller: Controller | UnstoredController, *, hold: bool
    ) -> None:
        self._logbook = Logbook(world)
        self._world, self._controller, self._hold = world, controller, hold

    def run(self, on_week: OnWeek | None = None) -> Simulation:
        """Run every week. If the search is stopped, report the weeks done, or raise Stopped."""
        for news in self._world.news():
            if on_week:
                on_week(news.week)
            try:
                self._run_week(news)
            except Stopped:
                if not self._logbook.decisions:
                    raise
                self._logbook.notes.append(f"Stopped before {news.week} was committed.")
                break
        return self._logbook.result()

    def _run_week(self, news: News) -> None:
        self._report_overruns()
        self._tell(news)
        state = self._controller.state()
        self._logbook.record(state, self._controller.step(news.week, hold=self._hold))

    def _report_overruns(self) -> None:
        """Report overruns of the work that should have ended last week, at most once an order."""
        if not self._logbook.decisions:
            return
        last = self._logbook.decisions[-1]
        overran = {overrun.order for overrun in self._logbook.overruns}
        due = [o for o in last.outages if o.end == last.week and o.order not in overran]
        for overrun in self._world.overruns(due):
            added = self._controller.add_override(overrun, last.week, force=True, by=_SIMULATOR)
            self._logbook.overruns.append(overrun)
            self._logbook.overrides.append(added)

    def _tell(self, news: News) -> None:
        controller = self._controller
        if news.forecast:
            controller.add_forecast(Forecast(rows=news.forecast), by=_SIMULATOR)
        told = self._logbook.forced_outages
        for repair in news.repairs:
            at = [(one.unit, one.start) for one in told].index((repair.unit, repair.start))
            told[at] = controller.change_outage(told[at].id or 0, weeks=repair.weeks, by=_SIMULATOR)
        for outage in news.outages:
            self._logbook.forced_outages.append(controller.report_outage(outage, by=_SIMULATOR))
        for override in news.overrides:
            self._add_scripted(override, news)

    def _add_scripted(self, override: Override, news: News) -> None:
        """Add an override, or note its refusal: the work may stand differently in each loop."""
        try:
            added = self._controller.add_override(override, news.week, force=True, by=_SIMULATOR)
        except StoreUnavailable:
            raise
        except InputError as error:
            self._logbook.notes.append(f"The {override.kind} of {news.week} was refused: {error}.")
        else:
            self._logbook.overrides.append(added)
