"""How hard to search, and how to watch and stop it."""

from collections.abc import Callable
from dataclasses import dataclass
from threading import Event
from typing import Any, NamedTuple, TypeVar

Result = TypeVar("Result")


class Progress(NamedTuple):
    """How far a search has got."""

    stage: str  # "compiling", "pricing" or "searching"
    done: float  # from 0 to 1
    best: float | None = None  # of the whole problem, once a plan keeps every rule


class SearchTimeout(Exception):
    """The search outlasted `Search.timeout`."""


class SearchLost(Exception):
    """The process that was searching crashed or hung."""


@dataclass(frozen=True)
class Search:
    """How hard to search.

    Without a `time_limit`, the plan depends on `seed`, `effort` and `solver` alone, and not on
    `threads`. After `timeout` seconds the search gives up. Setting the event `stop` ends it with
    the best plan so far. `elsewhere` and `lost` are the service's own.
    """

    seed: int = 0
    effort: float = 1.0  # the work budget, as a multiple of the default
    solver: str = "swarm"
    time_limit: float | None = None  # search this long, in place of the work budget
    timeout: float | None = None  # give up after this long, with no plan
    threads: int | None = None  # all cores by default
    stop: Event | None = None  # once set, answer with the best plan so far
    on_progress: Callable[[Progress], None] | None = None
    # Calls a function with its arguments and then the search, in another process.
    elsewhere: Callable[[Callable[..., Any], tuple[object, ...], "Search"], Any] | None = None
    lost: str | None = None  # why every solve is to fail at once

    def run(self, function: Callable[..., Result], *arguments: object) -> Result:
        """`function(*arguments, self)`, wherever this search is to be done."""
        if self.elsewhere is None:
            return function(*arguments, self)
        result: Result = self.elsewhere(function, arguments, self)
        return result
