"""What overrides ask of a plan, in the two forms that the search and the checker read."""

from dataclasses import dataclass
from typing import Literal

from mpc_gms.model.weeks import Week


@dataclass(frozen=True, slots=True)
class Constraint:
    """Where one override lets an outage lie. `demand` words it: "is pinned to 2027-W30"."""

    override: int | None
    kind: str
    demand: str
    starts_from: Week | None = None
    starts_by: Week | None = None
    ends_by: Week | None = None
    keeps_out: tuple[Week, Week] | None = None


@dataclass(frozen=True, slots=True)
class Setting:
    """A figure that one override sets from `start` to `end`, for the resource or unit `name`."""

    override: int | None
    kind: str
    demand: str
    subject: Literal["resource", "reserve", "running"]
    name: str
    value: float
    start: Week
    end: Week
