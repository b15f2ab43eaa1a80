"""Which week it is: by the calendar, or in simulated time."""

import time
from datetime import UTC, date, datetime

from mpc_gms.model.weeks import Week


class LiveClock:
    """The system's clock."""

    def now(self) -> datetime:
        return datetime.now(UTC)

    def steady_seconds(self) -> float:
        """Seconds by a monotonic clock. On Linux it also counts while the machine is suspended."""
        boot = getattr(time, "CLOCK_BOOTTIME", None)
        return time.monotonic() if boot is None else time.clock_gettime(boot)

    def week(self, timezone: str) -> Week:
        return Week.at(self.now(), timezone)


class SimulatedClock:
    """A week passes every `week_seconds`, but only after `start`, so that compiling costs none."""

    def __init__(self, first: Week, week_seconds: float) -> None:
        self.first = first
        self.week_seconds = week_seconds
        self._started: float | None = None

    def start(self) -> None:
        self._started = self._started or time.monotonic()

    def week(self, timezone: str) -> Week:
        return self.first + int(self._elapsed() // self.week_seconds)

    def today(self, timezone: str) -> date:
        return self.first.day(int(7 * self._elapsed() // self.week_seconds))

    def seconds_left(self) -> float:
        return self.week_seconds - self._elapsed() % self.week_seconds

    def _elapsed(self) -> float:
        return 0 if self._started is None else time.monotonic() - self._started


Clock = LiveClock | SimulatedClock
