"""Uploads that wait while their sender says how to read them."""

import secrets
import threading
import time
from typing import NamedTuple

HELD_SECONDS = 1800
MOST_HELD_BYTES = 128_000_000
MOST_HELD_FILES = 50


class Held(NamedTuple):
    """An upload that waits for its sender's confirmation."""

    owner: tuple[str, str]
    source: str
    data: bytes
    until: float


class HeldFiles:
    """In memory alone. Past its limits, the oldest file is dropped and must be chosen again."""

    def __init__(self) -> None:
        self._files: dict[str, Held] = {}
        self._lock = threading.Lock()

    def hold(self, owner: tuple[str, str], source: str, data: bytes) -> str:
        """The key by which this owner, a plant and a visitor, gets it back."""
        key, now = secrets.token_urlsafe(16), time.monotonic()
        with self._lock:
            files = {key: held for key, held in self._files.items() if held.until > now}
            files[key] = Held(owner, source, data, now + HELD_SECONDS)
            while len(files) > MOST_HELD_FILES or (
                sum(len(held.data) for held in files.values()) > MOST_HELD_BYTES
            ):
                del files[next(iter(files))]
            self._files = files
        return key

    def take(self, owner: tuple[str, str], key: str) -> Held | None:
        with self._lock:
            held = self._files.get(key)
            if not held or held.owner != owner:
                return None
            del self._files[key]
        return held if held.until > time.monotonic() else None
