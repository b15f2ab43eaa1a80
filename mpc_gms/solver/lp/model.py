"""A program held by HiGHS, which can grow and be solved again."""

from collections.abc import Mapping
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike

from mpc_gms.solver.problem import Floats, Ints


class LiveProgram:
    """To be minimised."""

    def __init__(self, options: Mapping[str, Any]) -> None:
        self.highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self.highs.silent()
        for name, value in options.items():
            if self.highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise ValueError(f"HiGHS does not take the option {name}")

    def load(self, arrays: Mapping[str, Any]) -> None:
        """Those of `Program.arrays`, in place of whatever it holds."""
        self.highs.passModel(
            len(arrays["cost"]),
            len(arrays["row_low"]),
            len(arrays["factor"]),
            highspy.MatrixFormat.kRowwise.value,
            highspy.ObjSense.kMinimize.value,
            arrays["offset"],
            arrays["cost"],
            np.zeros(len(arrays["cost"])),
            arrays["high"],
            arrays["row_low"],
            arrays["row_high"],
            arrays["first_term"],
            arrays["column"],
            arrays["factor"],
            arrays["integer"],
        )

    def add_columns(self, low: Floats, high: ArrayLike) -> Ints:
        first = self.highs.getNumCol()
        self.highs.addVars(low.size, low.ravel(), _spread(high, low.shape))
        return np.arange(first, first + low.size).reshape(low.shape)

    def add_rows(self, low: ArrayLike, high: ArrayLike, columns: Ints, factors: ArrayLike) -> None:
        """One row for each list of columns along the last axis. The rest is broadcast."""
        shape, width = columns.shape[:-1], columns.shape[-1]
        self.highs.addRows(
            columns.size // width,
            _spread(low, shape),
            _spread(high, shape),
            columns.size,
            np.arange(0, columns.size, width, dtype=np.int32),
            _flat(columns),
            _spread(factors, columns.shape),
        )

    def set_costs(self, columns: Ints, costs: ArrayLike) -> None:
        self.highs.changeColsCost(columns.size, _flat(columns), _spread(costs, columns.shape))

    def set_curvature(self, curvature: Floats) -> None:
        """The second derivative of each column's cost."""
        count, each = len(curvature), _flat(np.arange(len(curvature)))
        triangular = highspy.HessianFormat.kTriangular.value
        self.highs.passHessian(count, count, triangular, each, each, curvature)

    def set_bounds(self, columns: Ints, low: ArrayLike, high: ArrayLike) -> None:
        lows, highs = _spread(low, columns.shape), _spread(high, columns.shape)
        self.highs.changeColsBounds(columns.size, _flat(columns), lows, highs)

    def make_integer(self, columns: Ints) -> None:
        whole = np.ones(columns.size, np.uint8)
        self.highs.changeColsIntegrality(columns.size, _flat(columns), whole)

    def run(self) -> bool:
        """Whether it found the optimum."""
        self.highs.run()
        return bool(self.highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)

    @property
    def was_interrupted(self) -> bool:
        return bool(self.highs.getModelStatus() == highspy.HighsModelStatus.kInterrupt)

    @property
    def is_out_of_time(self) -> bool:
        return bool(self.highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit)

    @property
    def has_solution(self) -> bool:
        return bool(self.highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible)

    def solution(self) -> Floats:
        return np.array(self.highs.getSolution().col_value)


def _flat(columns: Ints) -> Any:
    return columns.ravel().astype(np.int32)


def _spread(values: ArrayLike, shape: tuple[int, ...]) -> Floats:
    return np.broadcast_to(np.asarray(values, dtype=np.float64), shape).flatten()
