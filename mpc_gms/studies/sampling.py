"""The random draws of a simulated world: forecast errors, trips and overruns.

Each quantity draws from a stream of its own, named after it. So a longer run begins with the same
weeks, and adding a unit or a disturbance changes no other draw.
"""

import math
from collections.abc import Iterator
from random import Random
from statistics import NormalDist
from typing import NamedTuple

from mpc_gms.model.events import ForcedOutage
from mpc_gms.model.plan import OccurrenceKey
from mpc_gms.model.plant import Plant, Unit
from mpc_gms.model.weeks import Week

DEFAULT_FORCED_OUTAGE_RATE = 0.05
MEAN_REPAIR_WEEKS = 2
LONGEST_REPAIR_WEEKS = 52
DERATE_CHANCE = 0.3
DERATE_SHARES = (0.2, 0.5)
OVERRUN_CHANCE = 0.15
LONGEST_OVERRUN_WEEKS = 2
# Yare (2010), paper V: the error of a wind forecast is normal, in discrete steps within 10 %.
WIND_ERROR_STEPS = 3
LARGEST_WIND_ERROR = 0.1


class Autoregression(NamedTuple):
    """A weekly AR(1) error, with coefficient `persistence` and long-run standard `deviation`."""

    deviation: float
    persistence: float

    def path(self, stream: Random, weeks: int) -> list[float]:
        """One error for each week, starting from none."""
        shock = NormalDist(0, self.deviation * math.sqrt(1 - self.persistence**2))
        errors, error = [], 0.0
        for _ in range(weeks):
            error = self.persistence * error + shock.inv_cdf(stream.random() or 0.5)
            errors.append(error)
        return errors

    def expected(self, error: float, lead: int) -> float:
        """The error to expect `lead` weeks after this one."""
        return error * self.persistence**lead


WEATHER = Autoregression(deviation=0.025, persistence=0.5)
ECONOMY = Autoregression(deviation=0.03, persistence=0.97)
WIND = Autoregression(deviation=LARGEST_WIND_ERROR / WIND_ERROR_STEPS, persistence=0.5)


def stream(seed: int, *name: object) -> Random:
    """The random numbers of one named quantity."""
    # Only `random()` is drawn from it: Python promises that sequence for every version.
    return Random("/".join(map(str, (seed, *name))))


def wind_step(error: float) -> float:
    """The wind error, rounded to the nearest of its discrete steps."""
    steps = round(error / WIND.deviation)
    return max(-WIND_ERROR_STEPS, min(steps, WIND_ERROR_STEPS)) * WIND.deviation


def has_default_rate(unit: Unit) -> bool:
    """Whether the plant file leaves the unit's forced outage rate out. A stated 0 is kept."""
    return "forced_outage_rate" not in unit.model_fields_set


def trip_rate(plant: Plant, unit: Unit) -> float:
    """The forced outage rate at which the unit's trips are drawn."""
    if has_default_rate(unit):
        return DEFAULT_FORCED_OUTAGE_RATE
    # A plant that plans on derated capacity has counted these losses already.
    return 0 if plant.derate_by_forced_outage_rate else unit.forced_outage_rate


def trips(seed: int, unit: Unit, rate: float, start: Week, weeks: int) -> Iterator[ForcedOutage]:
    """Forced outages and derates that take, in the long run, the share `rate` of the capacity."""
    if not rate or not unit.max_mw:
        return
    draw = stream(seed, "trips", unit.id).random
    least, most = DERATE_SHARES
    # Beyond one half, derates would have to fill more weeks than there are.
    derate_chance = DERATE_CHANCE if rate < 0.5 else 0
    affected = rate / (1 - derate_chance * (1 - (least + most) / 2))
    chance = affected / (affected + MEAN_REPAIR_WEEKS * (1 - affected))
    index = 0
    while index < weeks:
        length = 1
        if draw() < chance:
            while length < LONGEST_REPAIR_WEEKS and draw() >= 1 / MEAN_REPAIR_WEEKS:
                length += 1
            share = least + (most - least) * draw() if draw() < derate_chance else None
            yield ForcedOutage(
                unit=unit.id,
                start=start + index,
                weeks=length,
                derate_mw=share and share * unit.max_mw,
                reason="simulated derate" if share else "simulated trip",
            )
        index += length


def repair_estimates(weeks: int) -> list[tuple[int, int]]:
    """The estimates of a repair that takes `weeks`, as (weeks elapsed, total length expected).

    A repair is expected to take the mean time, and as long again whenever that has run out. The
    last estimate is the true length.
    """
    told = [(after, after + MEAN_REPAIR_WEEKS) for after in range(0, weeks, MEAN_REPAIR_WEEKS)]
    return told if told[-1][1] == weeks else [*told, (weeks, weeks)]


def overrun_weeks(seed: int, occurrence: OccurrenceKey) -> int:
    """By how many weeks an occurrence overruns, whichever week it is done in. Mostly 0."""
    draw = stream(seed, "overrun", *occurrence).random
    return 1 + int(draw() * LONGEST_OVERRUN_WEEKS) if draw() < OVERRUN_CHANCE else 0
