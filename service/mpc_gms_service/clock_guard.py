"""Detects a clock that has jumped ahead, before it commits weeks that have not come."""

from collections.abc import Callable
from datetime import datetime, timedelta
from threading import Lock
from zoneinfo import ZoneInfo

from mpc_gms.model.weeks import Week
from mpc_gms_service.clock import LiveClock

LEAP_SECONDS = 3600
# A step up to this size is a routine correction, and is followed.
CORRECTION_SECONDS = 60
# After a start, a downtime of up to this many weeks is believed at once.
WEEKS_BELIEVED = 8
# Up to this many, it is believed after SETTLING_SECONDS, unless the database's clock disagrees.
MOST_WEEKS_UNASKED = 52
SETTLING_SECONDS = 30
STORE_SKEW = timedelta(days=1)
_MEND = "correct the clock, or confirm it with `mpc-gms confirm-clock`"


class ClockGuard:
    """Compares the wall clock with the monotonic clock, and with the database's."""

    def __init__(self, clock: LiveClock, store_now: Callable[[], datetime | None]) -> None:
        self._clock, self._store_now, self._lock = clock, store_now, Lock()
        self._started = clock.steady_seconds()
        # Accepted offsets of the wall clock from the monotonic one. The last is in force, and a
        # return to any other is not a jump.
        self._offsets = [self._read()[1]]
        self._is_confirmed = False

    def now(self, timezone: str) -> datetime:
        """The time, less any jump ahead that has not been confirmed."""
        return self._believed()[0].astimezone(ZoneInfo(timezone))

    def confirm(self) -> None:
        """Accept the wall clock as it is now."""
        with self._lock:
            self._offsets, self._is_confirmed = [self._read()[1]], True

    def leap(self) -> str | None:
        """A line for the status, if the clock has jumped ahead while the service ran."""
        if not (seconds := self._believed()[1]):
            return None
        far = (
            f"{seconds / 86400:.0f} days" if seconds > 2 * 86400 else f"{seconds / 3600:.0f} hours"
        )
        return f"the clock has leapt {far} ahead; {_MEND}"

    def doubt(self, committed: Week, timezone: str) -> str | None:
        """A line for the status, if the service seems to have been down implausibly long."""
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
        """The time without any jump ahead, and the size of that jump in seconds."""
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
