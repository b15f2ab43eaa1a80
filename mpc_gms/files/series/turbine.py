"""A turbine's power curve: the share of its capacity that it gives at each wind speed."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from mpc_gms.files.tables import quoted
from mpc_gms.model.base import InputError

USUAL_CURVE = "3,12,25"
FASTEST_WIND_M_PER_S = 120


@dataclass(frozen=True)
class CubicCurve:
    """Power that rises with the cube of the speed, from cut-in to rated."""

    cut_in: float
    rated: float
    cut_out: float

    def share(self, speed: NDArray[np.float64]) -> NDArray[np.float64]:
        rising = (speed**3 - self.cut_in**3) / (self.rated**3 - self.cut_in**3)
        return np.where(speed > self.cut_out, 0, np.clip(rising, 0, 1))

    def __str__(self) -> str:
        return (
            f"nothing up to {self.cut_in:g} m/s, rising with the cube of the speed to full power "
            f"at {self.rated:g} m/s, nothing above {self.cut_out:g} m/s"
        )


@dataclass(frozen=True)
class PointCurve:
    """Straight lines through given points."""

    speeds: list[float]
    shares: list[float]

    def share(self, speed: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.interp(speed, self.speeds, self.shares, left=0, right=0)

    def __str__(self) -> str:
        return (
            f"straight lines through {len(self.speeds)} points, "
            f"nothing outside {self.speeds[0]:g} to {self.speeds[-1]:g} m/s"
        )


def read_curve(text: str) -> CubicCurve | PointCurve:
    """The curve that `--turbine-curve` gives."""
    try:
        points = [[float(part) for part in point.split(":")] for point in text.split(",")]
    except ValueError:
        points = []
    speeds = [point[0] for point in points]
    if all(0 <= slower < faster <= FASTEST_WIND_M_PER_S for slower, faster in pairwise(speeds)):
        if [len(point) for point in points] == [1, 1, 1]:
            return CubicCurve(*speeds)
        if len(points) > 1 and all(len(point) == 2 and 0 <= point[1] <= 1 for point in points):
            return PointCurve(speeds, [point[1] for point in points])
    raise InputError(
        f"--turbine-curve {quoted(text)} is not a curve; give cut-in, rated and cut-out speed, "
        f"as {USUAL_CURVE}, or rising speeds with their share of capacity, as 3:0,8:0.4,12:1,25:1",
        field="turbine_curve",
    )
