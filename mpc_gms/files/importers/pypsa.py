"""The electric side of a PyPSA network: its generators, stores and loads."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from mpc_gms.files.importers.columns import spellings_of
from mpc_gms.files.importers.draft import (
    FITTED,
    WEATHER_AS_WIND,
    Curve,
    Demand,
    Draft,
    costs,
    fit_curve,
    technology,
)
from mpc_gms.files.importers.pypsa_network import HOURS_PER_YEAR, Component, Floats, NetworkTables
from mpc_gms.files.numbers import DecimalMark
from mpc_gms.files.records import has_fields
from mpc_gms.files.tables import Table

_ELECTRIC = ("", "ac", "dc", "electricity", "low voltage")
_SIZES = ("p_nom", "p_nom_opt", "p_nom_extendable")
_VARYING = (
    *("p_min_pu", "p_max_pu", "efficiency", "ramp_limit_up", "ramp_limit_down"),
    *("marginal_cost", "marginal_cost_quadratic", "stand_by_cost", "start_up_cost"),
)
_MAINTENANCE = ("maintenance_duration", "maintenance_pu", "maintenance_events")
_GENERATOR = ("p_nom", "p_nom_opt", "sign", "up_time_before", "e_sum_max", *_MAINTENANCE, *_VARYING)
_STORAGE_UNIT = ("p_nom", "p_nom_opt", "max_hours", "efficiency_store", "efficiency_dispatch")
_RESERVOIR = ("p_min_pu", "p_max_pu", "marginal_cost", "inflow")
_MOST_EVENTS = 52


def is_pypsa(tables: Sequence[Table]) -> bool:
    """Whether a table has one of PyPSA's columns of size."""
    return any(has_fields(tables, spellings_of(_SIZES), (key,)) for key in _SIZES)


def read_pypsa(tables: Sequence[Table], folder: Path, decimal: DecimalMark | None) -> Draft:
    """The network whose other tables are sheets of the same file, or lie in `folder`."""
    source = next((t.name for t in tables if "generators" in (t.sheet or "")), tables[0].name)
    return _Import(NetworkTables(tables, folder, decimal), Draft(source, "a PyPSA network")).run()


class _Import:
    def __init__(self, network: NetworkTables, draft: Draft) -> None:
        self._network, self._draft, self._snapshots = network, draft, network.snapshots
        self._of_each_hour = network.snapshots.of_each_hour()
        self._other_buses = {
            bus.name
            for bus in network.components("buses")
            if bus.texts["carrier"].lower() not in _ELECTRIC
        }
        carriers = network.components("carriers", ["co2_emissions"])
        self._co2 = {one.name: one.numbers.get("co2_emissions", 0) for one in carriers}
        self._cost_points = network.cost_points()
        self._weather = {kind: np.zeros(len(self._snapshots.hours)) for kind in ("wind", "solar")}
        # PyPSA heeds a component's years only where there are investment periods.
        self._years = () if self._snapshots.period is None else ("build_year", "lifetime")

    def run(self) -> Draft:
        network, draft = self._network, self._draft
        draft.assume("The network is dropped: every unit serves one demand.")
        if self._years:
            draft.assume(f"Only the first investment period is read, {self._snapshots.period:g}.")
        for one in self._in_use("generators", _GENERATOR, _VARYING):
            self._add_generator(one)
        for one in self._in_use("storage_units", (*_STORAGE_UNIT, *_RESERVOIR), _RESERVOIR):
            self._add_storage_unit(one)
        self._add_demand(self._in_use("loads", ["p_set"], ["p_set"]))
        for kind in ("stores", "links"):
            for one in network.components(kind):
                draft.leave_out(one.name, f"they are {kind}, which a plant does not have")
        draft.add_notes(network.notes)
        draft.not_read("the columns", network.unread_columns)
        draft.not_read("the tables", network.unread_tables)
        return draft

    def _in_use(self, kind: str, numbers: Sequence[str], varying: Sequence[str]) -> list[Component]:
        kept, period = [], self._snapshots.period
        years = self._years if kind != "loads" else ()
        for one in self._network.components(kind, (*numbers, *years), varying):
            built = one.numbers.get("build_year", 0)
            retired = built + one.numbers.get("lifetime", math.inf)
            if one.texts["bus"] in self._other_buses:
                self._draft.leave_out(one.name, "their bus does not carry electricity")
            elif not one.numbers.get("active", 1) or (period and not built <= period < retired):
                self._draft.leave_out(one.name, "they are not active")
            else:
                kept.append(one)
        # A network that was never solved has no optimised sizes, or only zeros.
        if any(one.numbers.get("p_nom_opt") for one in kept):
            for one in (one for one in kept if one.numbers.get("p_nom_extendable")):
                self._draft.assume("What is extendable has its optimised size, p_nom_opt.")
                one.numbers["p_nom"] = one.numbers.get("p_nom_opt", 0)
        return kept

    def _add_generator(self, one: Component) -> None:
        draft, label = self._draft, one.texts["carrier"] or one.name
        size_mw, kind = one.numbers.get("p_nom", 0), technology(label)
        if one.numbers.get("sign", 1) != 1 or re.search(r"(?i)^load$|\b(shedding|slack)\b", label):
            draft.leave_out(one.name, "they stand for load or for shedding it")
        elif kind in self._weather and (
            "p_max_pu" in one.series or one.numbers.get("p_max_pu", 1) < 1
        ):
            draft.leave_out(one.name, WEATHER_AS_WIND)
            self._weather[kind] += size_mw * self._network.values(one, "p_max_pu", 1).clip(0)
        elif kind:
            draft.leave_out(one.name, "they follow the weather or a store, and have no series")
        elif self._add_unit(one, size_mw):
            self._add_maintenance(one, size_mw)
            if (most_mwh := one.numbers.get("e_sum_max")) is not None:
                self._add_budget(one, most_mwh / self._snapshots.hours.sum(), "e_sum_max")

    def _add_unit(self, one: Component, size_mw: float) -> bool:
        network, draft = self._network, self._draft
        available_mw = size_mw * network.values(one, "p_max_pu", 1).clip(0)
        max_mw, seasonal_mw = self._ratings(available_mw)
        min_mw = min(size_mw * max(network.mean(one, "p_min_pu"), 0), max_mw)
        must_run = min_mw > 0 and not one.numbers.get("committable")
        if must_run:
            draft.assume("A generator with a minimum output that is not committable is must_run.")
        if varying := sorted(one.series.keys() - {"p_max_pu", "inflow"}):
            draft.assume(f"Where {', '.join(varying)} varies, its mean is taken.")
        efficiency = network.mean(one, "efficiency", 1)
        co2_t = self._co2.get(one.texts["carrier"], 0) / efficiency if efficiency > 0 else 0
        return draft.add(
            one.name,
            one.line,
            max_mw,
            station=one.texts["bus"] or None,
            min_mw=min_mw,
            seasonal_mw=seasonal_mw,
            **costs(self._curve(one, size_mw)),
            start_cost=network.mean(one, "start_up_cost"),
            ramp_up_mw_per_h=self._ramp(one, "ramp_limit_up", size_mw),
            ramp_down_mw_per_h=self._ramp(one, "ramp_limit_down", size_mw),
            co2_t_per_h=(0, co2_t, 0),
            must_run=must_run,
            initially_on=one.numbers.get("up_time_before", 1) > 0,
        )

    def _ratings(self, available_mw: Floats) -> tuple[float, list[float] | None]:
        if not np.ptp(available_mw):
            return float(available_mw[0]), None
        if self._of_each_hour is None:
            self._draft.assume("Where p_max_pu varies, its mean is taken.")
            return self._snapshots.mean(available_mw), None
        self._draft.assume("Where p_max_pu varies, each week's mean is the unit's seasonal_mw.")
        weekly_mw = available_mw[self._of_each_hour].reshape(52, -1).mean(axis=1).round(3)
        return float(weekly_mw.max()), weekly_mw.tolist()

    def _ramp(self, one: Component, attribute: str, size_mw: float) -> float | None:
        """PyPSA's limit is a share for each snapshot."""
        times = self._snapshots.times
        hours = (times[1] - times[0]).total_seconds() / 3600 if len(times) > 1 else 1
        return size_mw * self._network.mean(one, attribute) / (hours if hours > 0 else 1) or None

    def _curve(self, one: Component, size_mw: float) -> Curve:
        stand_by, linear, quadratic = (
            self._network.mean(one, key)
            for key in ("stand_by_cost", "marginal_cost", "marginal_cost_quadratic")
        )
        if not (steps := self._cost_points.get(one.name)):
            return stand_by, linear, quadratic
        self._draft.assume(FITTED)
        points = [(size_mw * steps[0][0], stand_by)]
        for (before, _), (share, cost) in pairwise(steps):
            points.append((size_mw * share, points[-1][1] + size_mw * (share - before) * cost))
        return fit_curve(points)

    def _add_maintenance(self, one: Component, size_mw: float) -> None:
        if "maintainable" not in one.numbers:
            return
        hours, share = (
            one.numbers.get("maintenance_duration", 0),
            one.numbers.get("maintenance_pu", 1),
        )
        events = int(min(one.numbers.get("maintenance_events", 1), _MOST_EVENTS))
        self._draft.assume("Maintenance is the file's, rounded up to days, each year at any time.")
        days = math.ceil(hours / 24)
        work: dict[str, float] = {"days": days} if days % 7 else {"weeks": days // 7}
        if share < 1 and share * size_mw < self._draft.units[-1]["max_mw"]:
            work["derate_mw"] = share * size_mw
        is_due = one.numbers["maintainable"] and hours > 0 and share > 0
        self._draft.maintenance[one.name] = [work] * events if is_due else []

    def _add_budget(self, one: Component, mean_mw: float, origin: str) -> None:
        self._draft.assume(f"An energy limit ({origin}) is scaled to a year.")
        budget = {"name": one.name, "units": [one.name], "weeks": [1, 52]}
        self._draft.budgets.append({**budget, "at_most_mwh": float(mean_mw * HOURS_PER_YEAR)})

    def _add_storage_unit(self, one: Component) -> None:
        """One that cannot pump is a reservoir: a unit that may give as much as flows in."""
        network, size_mw = self._network, one.numbers.get("p_nom", 0)
        giving, taking = (one.numbers.get(f"efficiency_{way}", 1) for way in ("dispatch", "store"))
        inflow_mw = network.mean(one, "inflow")
        if not taking or network.mean(one, "p_min_pu", -1) >= 0:
            if self._add_unit(one, size_mw):
                self._add_budget(one, giving * inflow_mw, "a reservoir's inflow")
            return
        if inflow_mw:
            self._draft.assume("The inflow of a store that can pump is dropped.")
        self._draft.add_store(
            one.name,
            size_mw * network.mean(one, "p_max_pu", 1),
            station=one.texts["bus"] or None,
            mwh=size_mw * one.numbers.get("max_hours", 1) * giving,
            efficiency=giving * taking,
        )

    def _add_demand(self, loads: list[Component]) -> None:
        load_mw = sum((self._network.values(one, "p_set", 0) for one in loads), np.zeros(1))
        if not loads or load_mw.min() < 0 or not load_mw.any():
            return
        mean, weather = self._snapshots.mean, sum(self._weather.values(), np.zeros(1))
        peak_mw = float(load_mw.max())
        self._draft.demand = Demand(
            peak_mw, min(mean(load_mw), peak_mw), "the network's loads", mean(weather)
        )
        if self._of_each_hour is not None:
            series = {"load_mw": load_mw, **{f"{k}_mw": mw for k, mw in self._weather.items()}}
            self._draft.hours = {
                key: mw[self._of_each_hour].tolist() for key, mw in series.items() if mw.any()
            }
