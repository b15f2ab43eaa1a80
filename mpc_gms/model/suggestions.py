"""Mistakes that know where they are, and the names that a message offers."""

from collections.abc import Iterable
from difflib import get_close_matches

from mpc_gms.model.base import InputError


class Mistake(InputError):
    """A fault at `path` below the value being validated, so that a reader can name its line."""

    def __init__(self, message: str, *path: str | int) -> None:
        super().__init__(message, field=".".join(map(str, path)) or None)
        self.path = path


def did_you_mean(name: str, known: Iterable[str], otherwise: str) -> str:
    """A question that offers the nearest known name, or else the other words."""
    by_lower_case = {candidate.lower(): candidate for candidate in sorted(known)}
    nearest = get_close_matches(name.lower(), by_lower_case, n=1, cutoff=0.5)
    return f"did you mean {by_lower_case[nearest[0]]!r}?" if nearest else otherwise


def in_brief(items: Iterable[object], most: int = 30) -> str:
    """The first few, and how many more there are."""
    texts = [str(item) for item in items]
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more
