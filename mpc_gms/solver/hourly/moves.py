"""The swarm's one move: three units trade output over some hours, by dynamic programming.

A valve point is a notch in the cost curve, and in a good dispatch all units but one sit in a
notch or at the end of a ramp. So each hour gets a few trials of that shape, all with the same
balance, and the cheapest path through them that keeps the ramps replaces the present one.
"""

import math
from typing import NamedTuple

import numpy as np

from mpc_gms.solver.hourly.system import System
from mpc_gms.solver.kernels.jit import inner, kernel, routine
from mpc_gms.solver.kernels.randomness import Stream, below, uniform
from mpc_gms.solver.problem import Floats, Ints

GROUP = 3
LONGEST_STRETCH = 8
TRIALS = 12
_SLACK_MW = 1e-8


class Paths(NamedTuple):
    """Work space. Axes: s is a step of the stretch, k a trial, g a member of the group."""

    units: Ints  # the units that can move; the first of them are the group
    output_mw: Floats  # [s, k, g] trial 0 is the present output
    cost: Floats  # [s, k] of the cheapest path that ends here
    previous: Ints  # [s, k]
    trials: Ints  # [s] how many there are
    kept: Floats  # [g] the share of one more MW that is not lost


def new_paths(units: Ints) -> Paths:
    shape = (LONGEST_STRETCH + 2, TRIALS + 1)
    return Paths(
        units=units.copy(),
        output_mw=np.zeros((*shape, GROUP)),
        cost=np.zeros(shape),
        previous=np.zeros(shape, dtype=np.int64),
        trials=np.zeros(shape[0], dtype=np.int64),
        kept=np.zeros(GROUP),
    )


@kernel
def anneal_dispatch(
    system: System, output: Floats, paths: Paths, stream: Stream, moves: int, heat: float
) -> None:
    """Make moves in place. Each hour may get dearer by about `heat`."""
    hours, units = len(output), paths.units
    for _ in range(moves):
        for member in range(_size(paths)):
            other = member + below(stream, len(units) - member)
            units[member], units[other] = units[other], units[member]
        # Ramps are chained in the direction of travel, so half the moves run back in time.
        before, direction = below(stream, hours), 2 * below(stream, 2) - 1
        before -= direction
        room = hours - 1 - before if direction > 0 else before
        # The first step and the last are the hours on either side, which stay as they are.
        last = min(1 + below(stream, LONGEST_STRETCH), room) + 1
        for step in range(last + 1):
            hour = before + step * direction
            handicap = -heat * math.log(uniform(stream))
            _add_present(system, output, paths, step, hour, direction, handicap)
            if 0 < step < last:
                _add_trials(system, output, paths, stream, step, hour, direction)
        trial = paths.previous[last, 0]
        for step in range(last - 1, 0, -1):
            for member in range(_size(paths)):
                hour = before + step * direction
                output[hour, units[member]] = paths.output_mw[step, trial, member]
            trial = paths.previous[step, trial]


@inner
def _size(paths: Paths) -> int:
    return GROUP if len(paths.units) > GROUP else len(paths.units)


@routine
def _add_present(
    system: System,
    output: Floats,
    paths: Paths,
    step: int,
    hour: int,
    direction: int,
    handicap: float,
) -> None:
    for member in range(_size(paths)):
        # Beyond the hours given, an output of NaN fails every comparison and so limits nothing.
        present = output[hour, paths.units[member]] if 0 <= hour < len(output) else np.nan
        paths.output_mw[step, 0, member] = present
    paths.trials[step] = 0
    paths.cost[step, 0] = 0
    if step > 0:
        _link(system, paths, step, hour, direction)
    paths.cost[step, 0] += handicap
    paths.trials[step] = 1


@routine
def _add_trials(
    system: System,
    output: Floats,
    paths: Paths,
    stream: Stream,
    step: int,
    hour: int,
    direction: int,
) -> None:
    size = _size(paths)
    for member in range(size):
        unit = paths.units[member]
        paths.kept[member] = 1 - system.loss_per_mw[unit]
        for other in range(len(system.loss_matrix)):
            paths.kept[member] -= 2 * system.loss_matrix[unit, other] * output[hour, other]
    for _ in range(TRIALS):
        trial, balancing = paths.trials[step], below(stream, size)
        parent = below(stream, paths.trials[step - 1])
        moved = False
        for member in range(size):
            level = present = paths.output_mw[step, 0, member]
            if member != balancing:
                before = paths.output_mw[step - 1, parent, member]
                level = _draw(system, stream, paths.units[member], hour, direction, present, before)
                moved |= abs(level - present) > _SLACK_MW
            paths.output_mw[step, trial, member] = level
        if moved and _balance(system, paths, step, hour, balancing):
            _link(system, paths, step, hour, direction)
            paths.trials[step] += paths.cost[step, trial] < np.inf


@inner
def _draw(
    system: System,
    stream: Stream,
    unit: int,
    hour: int,
    direction: int,
    present: float,
    before: float,
) -> float:
    """An output within a ramp of `before`: the present one, a valve point, or a random step."""
    rise, fall = _ramps(system, unit, direction)
    low, high = system.low_mw[hour, unit], system.high_mw[hour, unit]
    low = before - fall if before - fall > low else low
    high = before + rise if before + rise < high else high
    level, choice = present, uniform(stream)
    if choice < 0.65 and system.valve_cost[unit] > 0:
        spacing, origin = np.pi / system.valve_rad_per_mw[unit], system.valve_origin_mw[unit]
        level = low - spacing / 2 + uniform(stream) * (high - low + spacing)
        level = origin + spacing * np.rint((level - origin) / spacing)
    elif choice < 0.7:
        level += (high - low) * (2 * uniform(stream) - 1) * uniform(stream) ** 2
    for zone in range(system.zone_from_mw.shape[1]):
        start, end = system.zone_from_mw[unit, zone], system.zone_to_mw[unit, zone]
        if start < level < end:
            level = start if level - start < end - level else end
    return float(low if level < low else high if level > high else level)


@inner
def _ramps(system: System, unit: int, direction: int) -> tuple[float, float]:
    up, down = system.ramp_up_mw[unit], system.ramp_down_mw[unit]
    return (up, down) if direction > 0 else (down, up)


@inner
def _balance(system: System, paths: Paths, step: int, hour: int, balancing: int) -> bool:
    """Have one member undo the others' change to the balance. False if a level is not allowed."""
    trial, size, levels = paths.trials[step], _size(paths), paths.output_mw
    excess, slope, bend = 0.0, paths.kept[balancing], 0.0
    for member in range(size):
        change = levels[step, trial, member] - levels[step, 0, member]
        excess += paths.kept[member] * change
        for other in range(size if len(system.loss_matrix) else 0):
            factor = system.loss_matrix[paths.units[member], paths.units[other]]
            excess -= factor * change * (levels[step, trial, other] - levels[step, 0, other])
            if other == balancing:
                slope -= 2 * factor * change
                bend = factor if member == balancing else bend
    # The root nearer to 0 of: excess + slope x - bend x^2. NaN if there is none.
    levels[step, trial, balancing] -= 2 * excess / (slope + np.sqrt(slope**2 + 4 * bend * excess))
    for member in range(size):
        unit, level = paths.units[member], levels[step, trial, member]
        low, high = system.low_mw[hour, unit], system.high_mw[hour, unit]
        if not low - _SLACK_MW <= level <= high + _SLACK_MW:
            return False
        for zone in range(system.zone_from_mw.shape[1]):
            if system.zone_from_mw[unit, zone] < level < system.zone_to_mw[unit, zone]:
                return False
    return True


@routine
def _link(system: System, paths: Paths, step: int, hour: int, direction: int) -> None:
    """Give the newest trial its cheapest way in and its cost, which is infinite without one."""
    trial, least = paths.trials[step], np.inf
    for other in range(paths.trials[step - 1]):
        reached = paths.cost[step - 1, other] < least
        # The present path stands, whatever its rounding.
        for member in range(_size(paths) if reached and trial + other > 0 else 0):
            rise, fall = _ramps(system, paths.units[member], direction)
            change = paths.output_mw[step, trial, member] - paths.output_mw[step - 1, other, member]
            reached &= not (change > rise + _SLACK_MW or -change > fall + _SLACK_MW)
        if reached:
            least, paths.previous[step, trial] = paths.cost[step - 1, other], other
    for member in range(_size(paths) if least < np.inf and 0 <= hour < len(system.load_mw) else 0):
        unit, level = paths.units[member], paths.output_mw[step, trial, member]
        angle = system.valve_rad_per_mw[unit] * (level - system.valve_origin_mw[unit])
        least += (system.marginal_cost[hour, unit] + system.quadratic_cost[unit] * level) * level
        least += system.valve_cost[unit] * abs(math.sin(angle))
    paths.cost[step, trial] = least
