"""Whether the clock can be believed. A committed week cannot simply be taken back."""

from collections.abc import Callable
from datetime import datetime, timedelta
from threading import Lock
from zoneinfo import ZoneInfo

from mpc_gms.model.weeks import Week
from mpc_gms_service.clock import LiveClock

LEAP_SECONDS = 3600
# A smaller step is the clock being kept right, and is followed.
CORRECTION_SECONDS = 60
# After a start, so many weeks since the last commit are believed at once; up to the second
# figure, once the clock has had time to be set, unless the store's own disagrees.
WEEKS_BELIEVED, MOST_WEEKS_UNASKED = 8, 52
SETTLING_SECONDS = 30
STORE_SKEW = timedelta(days=1)
_MEND = "correct the clock, or confirm it with `mpc-gms confirm-clock`"


class ClockGuard:
    """It compares the wall clock with one that cannot be set, and with the store's."""

    def __init__(self, clock: LiveClock, store_now: Callable[[], datetime | None]) -> None:
        self._clock, self._store_now, self._lock = clock, store_now, Lock()
        self._started = clock.steady_seconds()
        # The wall clock less the steady one. The last is in force, and it may return to any.
        self._offsets = [self._read()[1]]
        self._is_confirmed = False

    def now(self, timezone: str) -> datetime:
        """While the clock has leapt, the time that it would be without the leap."""
        return self._believed()[0].astimezone(ZoneInfo(timezone))

    def confirm(self) -> None:
        with self._lock:
            self._offsets, self._is_confirmed = [self._read()[1]], True

    def leap(self) -> str | None:
        if not (seconds := self._believed()[1]):
            return None
        far = (
            f"{seconds / 86400:.0f} days" if seconds > 2 * 86400 else f"{seconds / 3600:.0f} hours"
        )
        return f"the clock has leapt {far} ahead; {_MEND}"

    def doubt(self, committed: Week, timezone: str) -> str | None:
        """Of the time that the service was down, which no steady clock has seen."""
        running = self._clock.steady_seconds() - self._started
        now = self._believed()[0]
        down = Week.at(now - timedelta(seconds=running), timezone) - committed
        if self._is_confirmed or down <= WEEKS_BELIEVED:
            return None
        said = f"the clock says {Week.at(now, timezone)}, {down} weeks after the last commit"
        if down > MOST_WEEKS_UNASKED:
            return f"{said}; {_MEND}"
        if (stores := self._store_now()) and now - stores > STORE_SKEW:
            return f"{said}, but the database's says {stores:%Y-%m-%d}; {_MEND}"
        if running < SETTLING_SECONDS:
            return f"{said}; it is believed once it has held for {SETTLING_SECONDS} s"
        return None

    def _read(self) -> tuple[datetime, float]:
        now = self._clock.now()
        return now, now.timestamp() - self._clock.steady_seconds()

    def _believed(self) -> tuple[datetime, float]:
        """With the seconds of the leap, if there is one."""
        with self._lock:
            now, offset = self._read()
            nearest = min(self._offsets, key=lambda known: abs(offset - known))
            step, ahead = offset - nearest, offset - self._offsets[-1]
            if abs(step) <= LEAP_SECONDS:
                self._offsets.remove(nearest)
                self._offsets.append(offset if abs(step) <= CORRECTION_SECONDS else nearest)
            elif ahead < 0:
                self._offsets.append(offset)  # a clock that is behind commits nothing
            else:
                return now - timedelta(seconds=ahead), ahead
            return now, 0
