"""A controller in a simulated world: it is told each week's news, and then takes its step."""

from mpc_gms.model.base import InputError
from mpc_gms.model.events import Override
from mpc_gms.model.forecast import Forecast
from mpc_gms.store.controller import Controller
from mpc_gms.store.errors import StoreUnavailable
from mpc_gms.store.records import Caller
from mpc_gms.studies.logbook import Logbook
from mpc_gms.studies.world import News, World

_SIMULATOR = Caller("simulator")


class Loop:
    """With `hold` it is the open loop, whose published outages never move."""

    def __init__(self, world: World, controller: Controller, *, hold: bool) -> None:
        self.logbook = Logbook(world)
        self._world, self._controller, self._hold = world, controller, hold

    def live(self, news: News) -> None:
        self._report_overruns()
        self._tell(news)
        state = self._controller.state()
        self.logbook.record(state, self._controller.step(news.week, hold=self._hold))

    def _report_overruns(self) -> None:
        """An overrun comes to light when the work should have ended, and only once."""
        if not self.logbook.decisions:
            return
        last = self.logbook.decisions[-1]
        overran = {(overrun.task, overrun.year) for overrun in self.logbook.overruns}
        due = [o for o in last.outages if o.end == last.week and o.key not in overran]
        for overrun in self._world.overruns(due):
            added = self._controller.add_override(overrun, last.week, force=True, by=_SIMULATOR)
            self.logbook.overruns.append(overrun)
            self.logbook.overrides.append(added)

    def _tell(self, news: News) -> None:
        controller = self._controller
        if news.forecast:
            controller.add_forecast(Forecast(rows=news.forecast), by=_SIMULATOR)
        for outage in news.outages:
            self.logbook.forced_outages.append(controller.report_outage(outage, by=_SIMULATOR))
        for override in news.overrides:
            self._add_scripted(override, news)

    def _add_scripted(self, override: Override, news: News) -> None:
        """Whether it can apply depends on where the work stands, which differs between loops."""
        try:
            added = self._controller.add_override(override, news.week, force=True, by=_SIMULATOR)
        except StoreUnavailable:
            raise
        except InputError as error:
            self.logbook.notes.append(f"The {override.kind} of {news.week} was refused: {error}.")
        else:
            self.logbook.overrides.append(added)
