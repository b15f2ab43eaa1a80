"""Waiting twice as long after each failure."""

import time
from dataclasses import dataclass


@dataclass
class Backoff:
    """Exponential backoff for a polling loop: `note` each try, and try again once `is_over`."""

    first_seconds: float
    most_seconds: float
    _seconds: float = 0
    _until: float = 0

    def is_over(self) -> bool:
        return time.monotonic() >= self._until

    def note(self, *, failed: bool) -> None:
        longer = min(max(2 * self._seconds, self.first_seconds), self.most_seconds)
        self._seconds = longer if failed else 0
        self._until = time.monotonic() + self._seconds
