"""The rule `network`: each week's peak, against what is in service on each of its days."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from mpc_gms.analysis.expectation import left_by_day
from mpc_gms.analysis.risk import Floats
from mpc_gms.model.horizon import Horizon
from mpc_gms.model.plan import Outage, Violation
from mpc_gms.model.suggestions import in_brief

if TYPE_CHECKING:
    from mpc_gms.analysis.grid.security import Stranding

TOLERANCE_MW = 1e-7
MOST_NAMED = 10


class WorstDay(NamedTuple):
    """The day of a week that strands most."""

    weekday: int
    stranding: "Stranding"


class GridWeeks:
    """A horizon's network. Its axis u is the plant's equipment, and t takes in the tail."""

    def __init__(self, horizon: Horizon) -> None:
        # Here, so that a plant with no network loads neither SciPy nor HiGHS.
        from mpc_gms.analysis.grid.security import grid_of

        plant, units = horizon.plant, horizon.plant.equipment
        assert plant.network is not None
        self._horizon = replace(horizon, listed=len(horizon.weeks))
        self._bus_ids = [bus.id for bus in plant.network.buses]
        self.grid = grid_of(plant.network, frozenset(u.bus for u in units if u.max_mw))
        self.row = {unit.id: u for u, unit in enumerate(units)}
        self.bus = np.array([self.grid.circuit.index[unit.bus or 0] for unit in units])
        self.peak_mw = [max(week.net_peak_mw, 0) for week in horizon.weeks]
        self._rating_mw = np.array(horizon.ratings_mw(units), float)
        self._least_mw = np.array([plant.least_mw(unit) for unit in units], float)
        out: list[set[int]] = [set() for _ in range(7 * len(horizon.weeks))]
        rows = plant.network.rows_of(plant.line_outages)
        for row, one in zip(rows, plant.line_outages, strict=True):
            for day in out[horizon.day_slice(one.first_day, one.last_day)]:
                day.add(row)
        self.branches_out = [frozenset(day) for day in out]  # by day

    def left_mw(self, outages: Sequence[Outage]) -> Floats:
        """[u, t, weekday] after these outages, trips and overrides."""
        return left_by_day(self._horizon, self._rating_mw, outages, self.row)

    def usable_mw(self, left_mw: Floats, units: slice | Sequence[int] = slice(None)) -> Floats:
        """[u, day] a unit that is left with less than its minimum is out."""
        least_mw = np.maximum(self._least_mw[units, None] - TOLERANCE_MW, TOLERANCE_MW)
        return np.where(left_mw >= least_mw, left_mw, 0)

    def worst_day(self, t: int, left_mw: Floats) -> WorstDay | None:
        """`left_mw` is the week's, by [u, weekday]. None if nothing is stranded."""
        usable_mw, out = self.usable_mw(left_mw), self.branches_out[7 * t : 7 * t + 7]
        differs = (usable_mw[:, 1:] != usable_mw[:, :-1]).any(axis=0).tolist()
        worst = None
        for day in (d for d in range(7) if d == 0 or differs[d - 1] or out[d] != out[d - 1]):
            by_bus_mw = np.bincount(self.bus, usable_mw[:, day], len(self._bus_ids)).astype(float)
            found = self.grid.stranding(out[day], self.peak_mw[t], by_bus_mw)
            if found and (worst is None or found.mw > worst.stranding.mw):
                worst = WorstDay(day, found)
        return worst

    def violation(
        self, t: int, worst: WorstDay, left_mw: Floats, outages: Sequence[Outage]
    ) -> Violation:
        """Of the units that are out, it names those that could have helped."""
        week, (mw, shedding, lost) = self._horizon.start + t, worst.stranding
        is_out = left_mw[:, worst.weekday] < self._rating_mw[:, t] - TOLERANCE_MW
        helps = is_out & (shedding.price[self.bus] > 0)
        units, day = [name for name, u in self.row.items() if helps[u]], week.day(worst.weekday)
        tasks = {o.task for o in outages if o.unit in units and o.first_day <= day <= o.last_day}
        lines_out = sorted(self.branches_out[7 * t + worst.weekday])
        out = [in_brief(units, MOST_NAMED)] * bool(units)
        out += [self._lines(lines_out)] * bool(lines_out)
        message = f"{mw:,.6g} MW of load is stranded in {week}"
        message += f", with {' and '.join(out)} out" * bool(out)
        message += "" if lost is None else f", if {self._lines([lost])} is lost"
        if shedding.full:
            full = "is at its rating" if len(shedding.full) == 1 else "are at their ratings"
            cause = f"{self._lines(shedding.full)} {full}"
        else:
            buses = [self._bus_ids[b] for b in np.flatnonzero(shedding.price > 0)]
            cause = f"no line brings more to bus{'es' * (len(buses) > 1)} "
            cause += in_brief(buses, MOST_NAMED)
        return Violation(
            rule="network",
            message=f"{message}: {cause}",
            tasks=tuple(sorted(tasks)),
            weeks=(week,),
            amount=mw,
        )

    def _lines(self, rows: Sequence[int]) -> str:
        names = in_brief((self.grid.names[row] for row in rows), MOST_NAMED)
        return f"line{'s' * (len(rows) > 1)} {names}"


def stranded_weeks(horizon: Horizon, outages: Sequence[Outage]) -> Iterator[Violation]:
    """One for each week, so that a change is never hidden by a worse week beside it."""
    weeks = GridWeeks(horizon)
    left_mw = weeks.left_mw(outages)
    for t in range(len(horizon.weeks)):
        if worst := weeks.worst_day(t, left_mw[:, t]):
            found = weeks.violation(t, worst, left_mw[:, t], outages)
            if t < horizon.listed or found.tasks:  # the tail matters only for the work in it
                yield found
