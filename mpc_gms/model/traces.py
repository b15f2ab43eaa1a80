"""What was recorded through a disturbance, and the limits that it is held against."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from mpc_gms.model.base import Frozen

Floats = NDArray[np.float64]
Quantity = Literal["angle", "speed", "voltage", "flow"]


@dataclass(frozen=True)
class Channel:
    """One column's samples, without its gaps. A time repeats where the value jumps.

    Angles are in degrees and unwrapped, speeds in per unit off nominal, voltages in per unit,
    and flows as recorded. `rating` is a machine's inertia, or a line's limit.
    """

    name: str
    quantity: Quantity
    time_s: Floats
    values: Floats
    rating: float | None = None

    def at(self, time_s: Floats) -> Floats:
        return np.interp(time_s, self.time_s, self.values)

    def means(self, edges_s: Floats) -> Floats:
        """Over time between each edge and the next, however uneven the samples are."""
        areas = np.diff(self.time_s) * (self.values[1:] + self.values[:-1]) / 2
        edges_s = np.clip(edges_s, self.time_s[0], self.time_s[-1])
        before = np.searchsorted(self.time_s, edges_s, side="right") - 1
        rest = (edges_s - self.time_s[before]) * (self.values[before] + self.at(edges_s)) / 2
        integral = np.concatenate([[0], np.cumsum(areas)])[before] + rest
        return np.asarray(np.diff(integral) / np.diff(edges_s))


class ColumnUse(Frozen):
    """What a column was taken for, or why it was left."""

    column: str
    taken_for: Quantity | Literal["time"] | None = None
    unit: str | None = None
    rating: float | None = None
    reason: str


@dataclass(frozen=True)
class Traces:
    """The signals of one record, on common times."""

    source: str
    time_s: Floats
    channels: tuple[Channel, ...]
    columns: tuple[ColumnUse, ...] = ()
    notes: tuple[str, ...] = ()

    def of(self, quantity: Quantity) -> list[Channel]:
        return [channel for channel in self.channels if channel.quantity == quantity]


class StabilityLimits(Frozen):
    """What is admissible. Each brings its index to 1."""

    angle_deg: float = Field(default=120, description="From the centre of inertia.")
    frequency_percent: float = Field(default=2, description="Off nominal.")
    voltage_dip_pu: float = Field(default=0.7, description="The least, once the fault is cleared.")
    voltage_shift_percent: float = Field(
        default=5, description="From before the disturbance to the end."
    )
    damping_percent: float = Field(default=3, description="The least damping ratio.")
