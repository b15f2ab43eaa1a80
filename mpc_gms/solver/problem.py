"""A planning problem and its solution, as arrays.

Axes: u is a unit, t a week counted from the horizon's start, o an occurrence that is free to
move, r a weekly limit (crew, another resource, a plant's limit). Outages that cannot move are
already taken out of the capacities and limits.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mpc_gms.model.storage import Storage

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


class Work(NamedTuple):
    """The occurrences, sorted by unit, and the rules among them.

    A start is possible where `start_cost` is finite, and keeps the occurrence's own rules where
    `start_breach` is 0. Two outages of one unit never overlap. The violation of a schedule is the
    sum of its start breaches, its weighted excess over limits and the weeks by which links miss.
    """

    unit: Ints  # [o]
    weeks: Ints  # [o]
    lost_mw: Floats  # [o] infinite for a full outage
    first_of_unit: Ints  # [u + 1] unit u owns occurrences first_of_unit[u]:first_of_unit[u + 1]
    start_cost: Floats  # [o, t] maintenance and move cost
    start_breach: Floats  # [o, t] windows, overrides, and links to outages that cannot move
    earliest: Ints  # [o] the first start that breaches least
    latest: Ints  # [o] the last
    limit: Floats  # [r, t] infinite where it does not apply
    limit_weight: Floats  # [r] the violation for each unit of excess
    first_use: Ints  # [o + 1] occurrence o has uses first_use[o]:first_use[o + 1]
    use_limit: Ints  # [use] which r
    use: Floats  # [use, week of the work]
    first_link: Ints  # [o + 1] each link is listed from both of its ends
    link_other: Ints  # [link]
    link_least: Ints  # [link] least <= start[other] - start[o] <= most
    link_most: Ints  # [link]


class Fleet(NamedTuple):
    """The units. Costs are for a whole week, with CO2 priced in."""

    capacity_mw: Floats  # [u, t] what is left of it counts as 0 once below min_mw
    must_run: Flags  # [u, t] whenever it has capacity
    min_mw: Floats  # [u]
    no_load_cost: Floats  # [u, t], as are the next two
    marginal_cost: Floats
    quadratic_cost: Floats
    start_cost: Floats  # [u]
    quick_start: Flags
    was_running: Flags  # in the week before
    was_output_mw: Floats  # NaN if not known
    ramp_up_mw: Floats  # between running weeks; infinite for no limit
    ramp_down_mw: Floats
    forced_outage_rate: Floats


class Demand(NamedTuple):
    """The weeks. Prices are for one MW over a whole week.

    Energy is bought at `highest_price` and dumped at `lowest_price`, so the marginal price lies
    between them. For a seller both are the market's price, and there is no demand or wind.
    """

    mean_mw: Floats  # [t]
    wind_mw: Floats
    net_peak_mw: Floats
    required_mw: Floats  # the net peak and the reserve
    lowest_price: Floats
    highest_price: Floats
    shortfall_price: float


class EnergyLimit(NamedTuple):
    """A budget of water or fuel, in one run of weeks."""

    units: Ints
    weeks: range
    mwh: float


@dataclass(frozen=True, eq=False)
class Hourly:
    """What the expected cost depends on. Days count from the first Monday."""

    net_mw: tuple[Floats, ...]  # [t][weather year, hour] before storage
    capacity_mw: Floats  # [u, day]
    price: Floats  # [u, t] for each MWh
    rate: Floats  # [u] of forced outages
    unserved_price: float  # for each MWh
    unit: Ints  # [o]
    lost_mw: Floats  # [o]
    weekday: Ints  # [o] of its first day
    days: Ints  # [o]
    stores: tuple[Storage, ...]
    store_unit: Ints  # [s] the unit of no capacity that has its outages
    store_mw: Floats  # [s, day]
    limits: tuple[EnergyLimit, ...]


@dataclass(frozen=True)
class Problem:
    """All that a solver is given."""

    objective: Literal["cost", "reserve", "risk", "expected_cost"]
    work: Work
    fleet: Fleet
    demand: Demand
    starts: Ints  # [o] possible starts with no overlap; the published ones, where there are any
    published: Flags  # [o] whether `starts` comes from an earlier plan
    running: Flags | None  # [u, t] the earlier plan's, for as many weeks as it lists
    listed: int  # the weeks before the tail
    listed_start_cost: Floats  # [o, t] what the plan's value holds of it; infinite if in breach
    fixed_value: Floats  # [t] what no decision changes
    limit_names: tuple[str, ...]  # [r]
    prices: "ShadowPrices | None" = None  # the earlier plan's
    hourly: Hourly | None = None  # for the expected cost alone

    @property
    def week_count(self) -> int:
        return len(self.demand.mean_mw)

    @property
    def lists_everything(self) -> bool:
        """Whether the plan's value is the whole problem's: no tail, no move costs, nothing held."""
        clean_cost = np.where(self.work.start_breach == 0, self.work.start_cost, np.inf)
        return self.listed == self.week_count and np.array_equal(clean_cost, self.listed_start_cost)


class ShadowPrices(NamedTuple):
    """What one more MW of demand or required reserve, or one less of a limit, costs."""

    energy: Floats  # [t]
    capacity: Floats  # [t]
    limit: Floats  # [r, t]


@dataclass(frozen=True)
class Solution:
    """`value` and `bound` cover the whole problem: tail, move costs and fixed value included."""

    starts: Ints  # [o]
    running: Flags  # [u, t] all false unless the objective is cost
    output_mw: Floats  # [u, t]
    violation: float
    shortfall_mw: float  # summed over weeks; ranks before the value unless it is priced in it
    value: float
    bound: float | None = None  # on the value of every schedule with no violation
    listed_bound: float | None = None  # likewise, on the listed weeks' value without move costs
    prices: ShadowPrices | None = None
    compile_seconds: float = 0  # spent compiling or loading kernels, not searching
