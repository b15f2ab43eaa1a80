"""The running service: a loop for each plant, the weekly timer, and the files that it watches."""

import logging
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime
from hmac import compare_digest
from pathlib import Path
from threading import Event, Thread

from apscheduler.schedulers.background import BackgroundScheduler
from apscheduler.triggers.date import DateTrigger

from mpc_gms.files.formats.workbook import ReaderUnavailable
from mpc_gms.files.plant_file import load_plant, with_schedule
from mpc_gms.model.base import InputError
from mpc_gms.model.plant import Plant
from mpc_gms.solver.search import Search
from mpc_gms.store.database import Database
from mpc_gms.store.errors import StoreUnavailable
from mpc_gms.store.states import StateCache
from mpc_gms.store.tokens import Identity, digest_of, holder_of, was_issued
from mpc_gms.store.versions import adopt, in_force
from mpc_gms_service.clock import Clock, LiveClock, SimulatedClock
from mpc_gms_service.clock_guard import ClockGuard
from mpc_gms_service.inbox import Inbox
from mpc_gms_service.job_queue import JobQueue
from mpc_gms_service.notifier import Notifier
from mpc_gms_service.plant_watch import PLANT_FILE, PlantFileWatcher, source_of
from mpc_gms_service.runner import DaemonResources, PlantRunner
from mpc_gms_service.settings import Settings
from mpc_gms_service.status import RequestOutcome, StepOutcome
from mpc_gms_service.worker_pool import WorkerPool

log = logging.getLogger(__name__)

DEFAULT_WEEK_SECONDS = 60
FILE_POLL_SECONDS = 0.25
STOP_SECONDS = 3
_TRANSIENT_ERRORS = (StoreUnavailable, ReaderUnavailable, OSError)


class Daemon:
    """Runs the plants on one store: `start` begins its threads, and `stop` ends them.

    Listeners in `on_step` and `on_request` are called on the thread that did the work. Without
    `workers`, it solves in its own process.
    """

    def __init__(
        self,
        plants: Sequence[str],
        settings: Settings,
        clock: Clock | None = None,
        workers: WorkerPool | None = None,
    ):
        self.settings, self._workers = settings, workers
        self.plants: dict[str, PlantRunner] = {}
        self.on_step: list[Callable[[StepOutcome], None]] = []
        self.on_request: list[Callable[[RequestOutcome], None]] = []
        self.stopping = Event()
        self.clock = clock or _clock(settings)
        self._unstored_tokens: dict[str, Identity] = {}
        self._polls: list[Callable[[], None]] = []
        self._threads: list[Thread] = []
        self._timer = BackgroundScheduler(timezone="UTC", job_defaults={"misfire_grace_time": None})
        self._mondays: dict[str, datetime] = {}

        self.notifier = Notifier(settings.notify.get_secret_value())
        loaded = _load(plants, settings)  # first, so that a bad file leaves no empty store
        self.database = Database(settings.db)
        try:
            self._add_plants(loaded)
            self.notifier.enrol(self.database)
            secret = settings.token.get_secret_value().strip() if settings.token else ""
            # The commands read this variable too, so a stored token in it keeps its own role.
            if secret and not was_issued(self.database, secret):
                self.admit(secret, Identity("MPC_GMS_TOKEN", "operator"))
        except BaseException:
            self.database.close()
            raise

    def admit(self, secret: str, identity: Identity) -> None:
        """Accept a token that is not in the store, until the daemon stops."""
        self._unstored_tokens[digest_of(secret)] = identity

    def authenticate(self, secret: str) -> Identity | None:
        """Whose token this is; None if it is unknown or revoked."""
        return self.holder_of(digest_of(secret))

    def holder_of(self, digest: str) -> Identity | None:
        """The same, by digest. Stored tokens are not cached, so that revoking one acts at once."""
        for known, identity in self._unstored_tokens.items():
            if compare_digest(known, digest):
                return identity
        return holder_of(self.database, digest)

    def start(self) -> None:
        work = {f"plant {name}": runner.run for name, runner in self.plants.items()}
        for name, target in {**work, "files": self._watch}.items():
            self._threads.append(Thread(target=target, name=name, daemon=True))
            self._threads[-1].start()
        # `stop` does not wait for these: what they were sending stays in the outbox.
        for name, target in self.notifier.loops(self.database, self.stopping).items():
            Thread(target=target, name=name, daemon=True).start()
        if isinstance(self.clock, LiveClock):
            self._timer.start()

    def stop(self) -> bool:
        """End the threads; False if one would not end. A solve in progress stays due."""
        self.stopping.set()
        if self._timer.running:
            self._timer.shutdown()
        for runner in self.plants.values():
            runner.wake()
        deadline = time.monotonic() + STOP_SECONDS
        for thread in self._threads:
            thread.join(max(0, deadline - time.monotonic()))
        self.database.close()
        return not any(thread.is_alive() for thread in self._threads)

    def _add_plants(self, loaded: dict[str, Plant]) -> None:
        settings, database = self.settings, self.database
        resources = DaemonResources(
            database=database,
            clock=self.clock,
            guard=ClockGuard(self.clock, database.server_time)
            if isinstance(self.clock, LiveClock)
            else None,
            search=Search(
                seed=settings.seed,
                effort=settings.effort,
                timeout=settings.solve_timeout,
                stop=self.stopping,
                elsewhere=self._workers.run if self._workers else None,
            ),
            stopping=self.stopping,
            solves=JobQueue("solves"),
            questions=JobQueue("questions"),
            uploads=JobQueue("files"),
            notifier=self.notifier,
            on_step=self.on_step,
        )
        database.keep_time(simulated=isinstance(self.clock, SimulatedClock))
        for given, plant in loaded.items():
            # An edit made while the daemon was down is judged like any other, by the watch.
            if (stored := in_force(database, name=plant.name)) is None:
                adopt(database, StateCache(), plant, source_of(given), PLANT_FILE)
            runner = PlantRunner(stored or plant, resources)
            self.plants[plant.name] = runner
            if isinstance(self.clock, SimulatedClock):
                self.clock.first = runner.week
            watch = PlantFileWatcher(given, runner, database, settings.schedule)
            watch.read()
            self._polls.append(watch.poll)
            if settings.inbox:
                folders = [settings.inbox / plant.name] + [settings.inbox] * (len(loaded) == 1)
                self._polls += [Inbox(folder, runner, database).poll for folder in folders]
                # Whoever may write to the inbox may write to a plant's folder, whatever our umask.
                with suppress(OSError):
                    folders[0].chmod(folders[0].stat().st_mode | settings.inbox.stat().st_mode)
        self._polls.append(self._follow_clock)

    def _watch(self) -> None:
        """Poll the files. This has its own thread, as timer jobs stall if the clock is set back."""
        failing = set()
        while not self.stopping.wait(FILE_POLL_SECONDS):
            for poll in self._polls:
                try:
                    poll()
                    failing.discard(poll)
                except Exception as error:
                    if poll not in failing:
                        unexpected = not isinstance(error, _TRANSIENT_ERRORS)
                        log.error("a file must wait: %s", error, exc_info=unexpected)
                    failing.add(poll)

    def _follow_clock(self) -> None:
        """Start a simulated clock once all plants are ready, or schedule each one's next Monday."""
        if isinstance(self.clock, SimulatedClock):
            if all(runner.started.is_set() for runner in self.plants.values()):
                self.clock.start()
            return
        # One date at a time: a cron trigger skips the Monday that follows the spring clock change.
        for name, runner in self.plants.items():
            monday = (self.clock.week(runner.timezone) + 1).begins(runner.timezone)
            if self._mondays.get(name) != monday:
                self._mondays[name] = monday
                runner.wake()  # the job that is replaced may not have run yet
                self._timer.add_job(
                    runner.wake, DateTrigger(monday), id=name, replace_existing=True
                )


def _clock(settings: Settings) -> Clock:
    if settings.clock is None:
        return LiveClock()
    return SimulatedClock(settings.clock, settings.week_seconds or DEFAULT_WEEK_SECONDS)


def _load(plants: Sequence[str], settings: Settings) -> dict[str, Plant]:
    if settings.schedule and len(plants) > 1:
        raise InputError("--schedule is for one plant; with several, give `schedule:` in each file")
    loaded: dict[str, Plant] = {}
    for given in plants:
        plant = _load_or_use_stored(given, settings.db, settings.schedule)
        if twin := next((other for other in loaded if loaded[other].name == plant.name), None):
            raise InputError(f"{twin} and {given} are both named {plant.name!r}; rename one")
        if "/" in plant.name or plant.name in (".", ".."):
            raise InputError(f"{given}: the name {plant.name!r} cannot be in a URL; drop any /")
        loaded[given] = plant
    return loaded


def _load_or_use_stored(given: str, db: str, schedule: Path | None) -> Plant:
    """Fall back on the stored version, so that a broken edit cannot prevent a restart."""
    try:
        return with_schedule(load_plant(given), schedule) if schedule else load_plant(given)
    except InputError as broken:
        try:
            with Database(db, create=False) as database:
                plant = in_force(database, source=source_of(given))
        except InputError:
            plant = None
        if plant is None:
            raise broken from None
        return plant
