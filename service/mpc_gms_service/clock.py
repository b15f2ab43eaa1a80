"""Which week it is: by the calendar, or in simulated time."""

import time
from datetime import UTC, date, datetime

from mpc_gms.model.weeks import Week


class LiveClock:
    def now(self) -> datetime:
        return datetime.now(UTC)

    def steady_seconds(self) -> float:
        """By a clock that nobody can set. Linux has one that also counts while suspended."""
        boot = getattr(time, "CLOCK_BOOTTIME", None)
        return time.monotonic() if boot is None else time.clock_gettime(boot)

    def week(self, timezone: str) -> Week:
        return Week.at(self.now(), timezone)


class SimulatedClock:
    """It stands at `first` until it is started, so that no week passes while kernels compile."""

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
