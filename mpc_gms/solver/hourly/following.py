"""Meeting the load exactly, or as nearly as the units can, whatever it costs."""

import numpy as np

from mpc_gms.solver.hourly.program import Program
from mpc_gms.solver.hourly.system import System, delivered_mw, is_balanced
from mpc_gms.solver.problem import Floats

_MOST_LINEARISATIONS = 12
_LONGEST_LOOK_BACK = 24
# Against 1 for each MW by which an output moves.
_MISS_PRICE = 1e3
_EARLIER_MISS_PRICE = 1e6


def follow(system: System, near: Floats) -> Floats:
    """The allowed outputs nearest to `near` that meet the load, in every hour where any do."""
    output = _nearest(system, near)
    if output is not None and is_balanced(system, output):
        return output
    return _hour_by_hour(system, near)


def _hour_by_hour(system: System, near: Floats) -> Floats:
    """Settle the hours in order, so that none is missed for the sake of a later one.

    An hour that is out of reach may rearrange those before it, as long as they deliver the same.
    """
    swing = system.high_mw.max(axis=0) - system.low_mw.min(axis=0)
    ramp = np.minimum(system.ramp_up_mw, system.ramp_down_mw)
    slowest = np.ceil((swing / np.where(ramp > 0, ramp, np.inf)).max())
    look_back = int(min(2 * slowest, _LONGEST_LOOK_BACK))
    output, system = near.copy(), system._replace(load_mw=system.load_mw.copy())
    for hour in range(len(output)):
        for first in (hour, max(hour - look_back, 0)):
            stretch = system.hours(first, hour + 1, output[first - 1] if first else None)
            prices = np.append(np.full(hour - first, _EARLIER_MISS_PRICE), _MISS_PRICE)
            if (found := _nearest(stretch, output[first : hour + 1], prices)) is not None:
                output[first : hour + 1] = found
            if is_balanced(stretch, output[first : hour + 1]):
                break
        else:
            system.load_mw[hour] = delivered_mw(system, output[hour])
    return output


def _nearest(system: System, near: Floats, miss_prices: Floats | None = None) -> Floats | None:
    """Newton's method for the losses. With no prices, no miss is allowed."""
    for _ in range(_MOST_LINEARISATIONS):
        program = Program(system)
        moves = program.add_columns(np.zeros((*near.shape, 2)), np.inf)
        program.add_rows(near, near, np.dstack([program.output, moves]), [1, -1, 1])
        program.set_costs(moves, 1)

        slope = np.broadcast_to(1 - system.loss_per_mw, near.shape)
        if system.loss_matrix.size:
            slope = slope - 2 * near @ system.loss_matrix
        target = system.load_mw - delivered_mw(system, near) + (slope * near).sum(axis=1)
        misses = program.add_columns(np.zeros((len(near), 2)), 0 if miss_prices is None else np.inf)
        factors = np.hstack([slope, np.tile([1, -1], (len(near), 1))])
        program.add_rows(target, target, np.hstack([program.output, misses]), factors)
        program.set_costs(misses, 0 if miss_prices is None else miss_prices[:, None])

        if not program.solve_outside_zones():
            return None
        step, near = program.output_mw() - near, program.output_mw()
        if not system.loss_matrix.size or np.abs(step @ system.loss_matrix * step).sum() < 1e-10:
            break
    return near
