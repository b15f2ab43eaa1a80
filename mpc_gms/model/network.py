"""The buses and branches that carry a fleet's output, as a DC power flow sees them."""

from collections import Counter
from typing import Annotated, Self

from pydantic import Field, model_validator

from mpc_gms.model.base import Amount, Frozen, Number, Positive
from mpc_gms.model.days import Day
from mpc_gms.model.suggestions import Mistake, in_brief

MOST_BUSES, MOST_BRANCHES = 15_000, 25_000
MOST_BRANCHES_FOR_N_MINUS_1 = 1000
MOST_LINE_OUTAGES = 10_000
LEAST_REACTANCE = 1e-9
BusNumber = Annotated[int, Field(ge=0, le=10**15)]


class Bus(Frozen):
    """A node of the network."""

    id: BusNumber = Field(description="Its number.")
    load_mw: Number = Field(default=0, description="It sets the bus's share of each week's peak.")
    shunt_mw: Number = Field(default=0, description="Drawn in every week, beside the peak.")
    in_service: bool = Field(
        default=True, description="If not, its load and branches are left out."
    )


class Branch(Frozen):
    """A line or a transformer."""

    from_bus: BusNumber = Field(description="The number of the bus at one end.")
    to_bus: BusNumber = Field(description="The number of the bus at the other.")
    reactance: Number = Field(description="Per unit, on base_mva.")
    rating_mw: Amount = Field(default=0, description="0 means none.")
    tap: Positive = Field(default=1, description="A transformer's ratio.")
    shift_degrees: Annotated[float, Field(ge=-360, le=360)] = Field(
        default=0, description="A phase shifter's angle."
    )
    in_service: bool = Field(default=True, description="If not, it carries nothing.")

    @property
    def ends(self) -> frozenset[int]:
        return frozenset((self.from_bus, self.to_bus))


class LineOutage(Frozen):
    """A branch that is out for some days. Name it by its buses, or by its row as `branch`."""

    from_bus: BusNumber | None = Field(
        default=None, description="The number of the bus at one end."
    )
    to_bus: BusNumber | None = Field(
        default=None, description="The number of the bus at the other."
    )
    circuit: Annotated[int, Field(ge=1)] | None = Field(
        default=None, description="Which of several branches between the two buses, from 1."
    )
    branch: Annotated[int, Field(ge=1)] | None = Field(default=None, description="Its row, from 1.")
    first_day: Day = Field(description="The first day out.")
    last_day: Day = Field(description="The last day out.")

    @model_validator(mode="after")
    def _names_one_branch(self) -> Self:
        ends = self.from_bus, self.to_bus
        if None in ends if self.branch is None else (*ends, self.circuit) != (None,) * 3:
            raise Mistake("give from_bus and to_bus, or else branch, the row in the case")
        if self.last_day < self.first_day:
            message = f"the last day, {self.last_day}, is before the first, {self.first_day}"
            raise Mistake(message, "last_day")
        return self


class Network(Frozen):
    """The buses and branches that must carry each week's peak."""

    base_mva: Positive = Field(default=100, description="The base of the reactances.")
    buses: Annotated[tuple[Bus, ...], Field(min_length=1, max_length=MOST_BUSES)] = Field(
        description="Each with its share of the load."
    )
    branches: Annotated[tuple[Branch, ...], Field(max_length=MOST_BRANCHES)] = Field(
        default=(), description="The lines and transformers."
    )
    n_minus_1: bool = Field(
        default=False, description="Carry the peak after losing any one branch too."
    )

    @model_validator(mode="after")
    def _can_carry_a_flow(self) -> Self:
        live: dict[int, bool] = {}
        for index, bus in enumerate(self.buses):
            if bus.id in live:
                raise Mistake(f"bus {bus.id} is listed twice; keep one", "buses", index)
            live[bus.id] = bus.in_service
        if sum(bus.load_mw for bus in self.buses if bus.in_service) <= 0:
            raise Mistake("the buses have no load in all; give each its share", "buses")
        for index, branch in enumerate(self.branches):
            name, place = f"branch {branch.from_bus}-{branch.to_bus}", ("branches", index)
            if unknown := branch.ends - live.keys():
                raise Mistake(f"{name} ends at the unknown bus {min(unknown)}; list it", *place)
            is_live = branch.in_service and live[branch.from_bus] and live[branch.to_bus]
            if is_live and abs(branch.reactance * branch.tap) < LEAST_REACTANCE:
                mend = "give it a small one, such as 0.0001, or merge its buses"
                raise Mistake(f"{name} has no reactance, so its flow is undefined; {mend}", *place)
        if self.n_minus_1 and len(self.branches) > MOST_BRANCHES_FOR_N_MINUS_1:
            raise Mistake(
                f"n_minus_1 takes at most {MOST_BRANCHES_FOR_N_MINUS_1:,} branches, and this "
                f"network has {len(self.branches):,}; reduce the network, or leave n_minus_1 out",
                "n_minus_1",
            )
        return self

    def branch_names(self) -> list[str]:
        """`15-21`, or `15-21/2` for the second of several between those buses."""
        total, seen = Counter(one.ends for one in self.branches), Counter[frozenset[int]]()
        names = []
        for one in self.branches:
            seen[one.ends] += 1
            circuit = f"/{seen[one.ends]}" * (total[one.ends] > 1)
            names.append(f"{one.from_bus}-{one.to_bus}{circuit}")
        return names

    def rows_of(self, outages: tuple[LineOutage, ...]) -> list[int]:
        """Of the branches that they take out, from 0."""
        between: dict[frozenset[int | None], list[int]] = {}
        for row, branch in enumerate(self.branches if outages else ()):
            between.setdefault(branch.ends, []).append(row)
        rows = []
        for index, one in enumerate(outages):
            found = between.get(frozenset((one.from_bus, one.to_bus)), [])
            buses = f"buses {one.from_bus} and {one.to_bus}"
            if one.branch and one.branch <= len(self.branches):
                rows.append(one.branch - 1)
            elif one.branch:
                fault = f"the network has only {len(self.branches)} branches; give a row from 1"
                raise Mistake(fault, "line_outages", index, "branch")
            elif not found:
                fault = f"no branch joins {buses}; name the two ends of one"
                raise Mistake(fault, "line_outages", index)
            elif one.circuit > len(found) if one.circuit else len(found) > 1:
                circuits = in_brief(range(1, len(found) + 1))
                fault = f"the circuits between {buses} are {circuits}; give one of them as circuit"
                raise Mistake(fault, "line_outages", index)
            else:
                rows.append(found[(one.circuit or 1) - 1])
        return rows
