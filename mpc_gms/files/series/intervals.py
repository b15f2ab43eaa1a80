"""The interval that each row stands for: how long it is, and which end of it the time marks."""

from dataclasses import dataclass

import numpy as np

from mpc_gms.files.clocks import DAY, HOUR, MINUTE, WEEK
from mpc_gms.files.series.options import Stamping
from mpc_gms.files.series.roles import BEGINNING, ENDING, Role
from mpc_gms.files.series.time_columns import TimeColumns, sorted_distinct
from mpc_gms.files.series.times import Integers, Mask, Times
from mpc_gms.model.base import InputError

_WEEKLY_WORDS = frozenset({"week", "weekly", "woche", "semaine", "semana"})


@dataclass(frozen=True)
class Intervals:
    """For each row: its length, and the seconds from its written time to where it counts."""

    lengths: Integers
    shifts: Integers
    step: int


def find_intervals(
    times: Times,
    columns: TimeColumns,
    counted: Mask,
    stated: Stamping | None,
    source: str,
    notes: list[str],
) -> Intervals:
    """Only the `counted` rows show the step."""
    instants = sorted_distinct(times.instants[counted])
    step = _usual_step(instants, columns, source)
    stamping, because = _stamping(times, columns, step, stated)
    gaps = _local_steps(instants, step)
    at = np.searchsorted(instants, times.instants) - (stamping == "ending")
    lengths = gaps[np.clip(at, 0, len(gaps) - 1)]
    steps = " and ".join(describe_step(length) for length in np.unique(lengths)[::-1].tolist())
    if stamping is None and step == WEEK:
        notes.append(f"step: {steps}; each row counts for the week that holds its date")
        return Intervals(lengths, np.zeros_like(lengths), step)
    stamping = stamping or "beginning"
    notes.append(f"step: {steps}; times mark the {stamping} of each interval, as {because}")
    # A date without a time ends an interval at the close of that day.
    to_start = (0 if times.has_clock else DAY) - lengths if stamping == "ending" else 0 * lengths
    return Intervals(lengths, to_start + (lengths // 2 if step >= DAY else 0), step)


def usual_gap(instants: Integers) -> int:
    """The lower median, since missing rows make gaps longer and nothing makes them shorter."""
    gaps = np.sort(np.diff(instants))
    return int(gaps[(len(gaps) - 1) // 2]) if len(gaps) else 0


def describe_step(seconds: int) -> str:
    """`15 minutes` or `1 hour`."""
    sizes = {"week": WEEK, "day": DAY, "hour": HOUR, "minute": MINUTE, "second": 1}
    name = next(name for name, size in sizes.items() if seconds % size == 0)
    count = seconds // sizes[name]
    return f"{count} {name}{'s' * (count != 1)}"


def _usual_step(instants: Integers, columns: TimeColumns, source: str) -> int:
    gap = usual_gap(instants)
    names_weeks = Role.WEEK in columns.days or columns.names(_WEEKLY_WORDS)
    if names_weeks and gap % WEEK == 0:
        return WEEK
    if not gap:
        raise InputError(f"{source} has only one time in it; give at least a week of values")
    # Loggers stamp a little early or late, and a day may have 23 or 25 hours.
    grain = DAY if gap >= DAY - HOUR else MINUTE if gap >= 50 else 1
    step = round(gap / grain) * grain
    if step > WEEK:
        raise InputError(
            f"{source} has a value every {describe_step(step)}; give one at least every week, "
            "or check the order of day and month (--date-order)"
        )
    return step


def _local_steps(instants: Integers, step: int) -> Integers:
    """Markets move from hours to quarters in mid-file. A step that lasts a day is such a move."""
    gaps = np.diff(instants)
    if step > HOUR:
        return np.array([step], dtype=np.int64)
    begins = np.flatnonzero(np.diff(gaps, prepend=0))
    counts = np.diff(begins, append=len(gaps))
    lasting = begins[(gaps[begins] * counts >= DAY) & (gaps[begins] <= HOUR)]
    if not len(lasting):
        return np.array([step], dtype=np.int64)
    latest = np.searchsorted(lasting, np.arange(len(gaps)), side="right") - 1
    return gaps[lasting[np.maximum(latest, 0)]]


def _stamping(
    times: Times, columns: TimeColumns, step: int, stated: Stamping | None
) -> tuple[Stamping | None, str]:
    if times.starts_because:
        return "beginning", times.starts_because
    if stated:
        return stated, "--stamps says"
    if times.ends_because:
        return "ending", times.ends_because
    if columns.names(ENDING) != columns.names(BEGINNING):
        return "ending" if columns.names(ENDING) else "beginning", "the header says"
    first, last = int(times.seconds.min() % DAY), int(times.seconds.max() % DAY)
    if step < DAY and first == step and last == 0:
        return "ending", "they run from one step after midnight to midnight (else give --stamps)"
    return None, "nothing says otherwise (else give --stamps ending)"
