"""What units and networks do within a week. Hourly dispatch reads these; weekly plans do not."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated

from pydantic import Field

from mpc_gms.model.base import Amount, Frozen, Number, Positive
from mpc_gms.model.suggestions import Mistake

# Each is [from, to]. A unit may run at a zone's edges, but not between them.
Zones = Annotated[tuple[tuple[Amount, Amount], ...], Field(max_length=20)]


class ValvePoint(Frozen):
    """Adds |cost * sin(rad_per_mw * (output - min_mw))| to each hour's cost."""

    cost: Amount = Field(description="The height of the ripple, for each hour.")
    rad_per_mw: Annotated[float, Field(ge=0, le=100)] = Field(description="Its frequency.")


class Losses(Frozen):
    """Kron's formula, with the units in the order of the file.

    With p the outputs divided by `base_mva`, the loss in MW is `base_mva` * (p b p + b0 p + b00).
    """

    base_mva: Positive = Field(
        default=1, description="100 for most per-unit tables; 1 for those in MW."
    )
    b: tuple[tuple[Number, ...], ...] = Field(description="The matrix of quadratic coefficients.")
    b0: tuple[Number, ...] = Field(default=(), description="The linear coefficients.")
    b00: Number = Field(default=0, description="The constant.")

    def check(self, max_mw: Sequence[float]) -> None:
        """Raise a Mistake unless the coefficients fit units of these sizes."""
        count = len(max_mw)
        lists: dict[tuple[str | int, ...], int] = {
            ("b",): len(self.b),
            **{("b", index): len(row) for index, row in enumerate(self.b)},
            ("b0",): len(self.b0) or count,
        }
        for path, length in lists.items():
            if length != count:
                message = f"this lists {length} entries for {count} units; give one for each unit"
                raise Mistake(message, "losses", *path)
        for index, row in enumerate(self.b):
            pulls = (max(row[other] + self.b[other][index], 0) for other in range(count))
            steepest = sum(pull * mw for pull, mw in zip(pulls, max_mw, strict=True))
            if steepest / self.base_mva + (self.b0[index] if self.b0 else 0) >= 1:
                raise Mistake(
                    "with these coefficients one more MW of output loses more than a MW; "
                    "if they are per unit, give base_mva",
                    *("losses", "b", index),
                )


def check_zones(zones: Zones, min_mw: float, max_mw: float) -> None:
    """Raise a Mistake if a zone leaves the unit's limits, or two overlap."""
    key = "prohibited_zones_mw"
    for index, (low, high) in enumerate(zones):
        if not min_mw <= low < high <= max_mw:
            raise Mistake(
                f"the zone [{low:g}, {high:g}] is not a range from {min_mw:g} to {max_mw:g} MW; "
                "give [from, to] within the unit's limits",
                *(key, index),
            )
    for (_, high), (low, _) in pairwise(sorted(zones)):
        if low < high:
            raise Mistake(f"two zones overlap from {low:g} MW; join them into one", key)
