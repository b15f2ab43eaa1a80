"""The convex part of a dispatch, with no zones or valve points, as a linear program.

Each square, in the costs and in the losses, is held up by tangents, which are added wherever a
solution falls below it (Kelley's method). Losses may be overstated, which keeps the problem
convex. That pays only when output is worth less than nothing, and then the bound shows a gap.
"""

from time import perf_counter

import numpy as np

from mpc_gms.solver.hourly.program import Program
from mpc_gms.solver.hourly.system import System
from mpc_gms.solver.problem import Flags, Floats, Ints

_TOLERANCE = 1e-8  # in MW, or in what a MW costs for an hour
_MOST_ROUNDS = 40


class OutOfTime(Exception):
    """The deadline came before any answer."""


class ConvexProgram(Program):
    """The hours' costs and balance, with tangents in place of squares."""

    def __init__(self, system: System, guess: Floats, deadline: float) -> None:
        super().__init__(system)
        self._deadline = deadline
        steepest = np.abs(system.marginal_cost) + 2 * system.quadratic_cost * system.high_mw
        self._scale = float(np.median(steepest[steepest > 0])) if steepest.any() else 1.0
        self._squares = [_add_costs(self, self._scale, guess), _add_balance(self, guess)]

    def least_cost(self, cutoff: float = np.inf) -> float:
        """Infinite if there is no solution. Any bound that reaches `cutoff` will do.

        Past the deadline it raises OutOfTime, unless an earlier round has given a bound.
        """
        cost = None
        for _ in range(_MOST_ROUNDS):
            left = self._deadline - perf_counter()
            # HiGHS counts its limit over all of its runs.
            self.highs.setOptionValue("time_limit", self.highs.getRunTime() + max(left, 0))
            if left <= 0 or not self.solve():
                if perf_counter() < self._deadline and not self.is_out_of_time:
                    return np.inf
                break
            cost = self.objective * self._scale
            if cost >= cutoff or not sum(squares.lift() for squares in self._squares):
                break
        if cost is None:
            raise OutOfTime
        return cost


class _Squares:
    """Columns `heights` that stay at or above `weight` * `bases` squared, for weights above 0."""

    def __init__(self, program: Program, bases: Ints, weight: Floats, guess: Floats) -> None:
        self._program, self._bases = program, bases
        self._weight = np.broadcast_to(weight, bases.shape)
        self.heights = program.add_columns(np.zeros(bases.shape), np.inf)
        # Two tangents meet at the guess: where it is right, the first solution stays there.
        for side in (-1, 1):
            beside = guess + side * np.sqrt(_TOLERANCE / 2 / self._weight)
            self._touch(beside, np.ones(bases.shape, dtype=bool))

    def lift(self) -> bool:
        """Add a tangent wherever the last solution is too low."""
        at, height = self._program.values[self._bases], self._program.values[self.heights]
        too_low = self._weight * at**2 - height > _TOLERANCE * (1 + 1e-3 * height)
        self._touch(at, too_low)
        return bool(too_low.any())

    def _touch(self, at: Floats, where: Flags) -> None:
        weight, at = self._weight[where], at[where]
        columns = np.stack([self.heights[where], self._bases[where]], axis=-1)
        factors = np.stack([np.ones(len(at)), -2 * weight * at], axis=-1)
        self._program.add_rows(-weight * at**2, np.inf, columns, factors)


def _add_costs(program: Program, scale: float, guess: Floats) -> _Squares:
    system = program.system
    curved = system.quadratic_cost > 0
    weight = system.quadratic_cost[curved] / scale
    squares = _Squares(program, program.output[:, curved], weight, guess[:, curved])
    program.set_costs(program.output, system.marginal_cost / scale)
    program.set_costs(squares.heights, 1)
    return squares


def _add_balance(program: Program, guess: Floats) -> _Squares:
    """Along the loss matrix's eigenvectors, the loss is a sum of squares."""
    system, hours = program.system, len(guess)
    matrix = system.loss_matrix if system.loss_matrix.size else np.zeros((guess.shape[1],) * 2)
    weights, axes = np.linalg.eigh(matrix) if matrix.any() else (np.diag(matrix), matrix)
    convex, concave = weights > 1e-14, weights < -1e-14
    along = program.add_columns(np.full((hours, convex.sum()), -np.inf), np.inf)
    for columns, axis in zip(along.T, axes.T[convex], strict=True):
        program.add_rows(0, 0, np.column_stack([program.output, columns]), [*axis, -1])
    squares = _Squares(program, along, weights[convex], guess @ axes[:, convex])

    # Some published matrices bend downwards along an axis. There a chord lies below the loss.
    bent, bend = axes[:, concave], weights[concave]
    middle = (system.low_mw + system.high_mw) / 2 @ bent
    half_width = (system.high_mw - system.low_mw) / 2 @ np.abs(bent)
    slope = 1 - system.loss_per_mw - 2 * (bend * middle) @ bent.T
    load = system.load_mw - (middle**2 - half_width**2) @ bend
    columns = np.hstack([program.output, squares.heights])
    factors = np.hstack([slope, -np.ones(along.shape)])
    program.add_rows(load, np.inf if concave.any() else load, columns, factors)
    return squares
