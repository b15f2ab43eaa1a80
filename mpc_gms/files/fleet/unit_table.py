"""Units from a CSV file or a sheet."""

from collections.abc import Sequence

from mpc_gms.files.fleet.fleet_tables import FleetTable, Values, named_first, told_apart
from mpc_gms.files.fleet.references import TableOptions
from mpc_gms.files.fleet.spellings import UNITS
from mpc_gms.files.formats.table import refuse_past
from mpc_gms.files.headers import squashed
from mpc_gms.files.mapping import Spellings, pairs_of
from mpc_gms.files.numbers import is_missing
from mpc_gms.files.record_cells import Factors, read_switches
from mpc_gms.files.records import Records, find_records, has_fields
from mpc_gms.files.tables import Table
from mpc_gms.model.base import InputError
from mpc_gms.model.plant import MOST_UNITS

_FUEL = {"fuel_per_h": ("fuelperh",), "fuel": ("fuel",)}
_BUS = {"bus": ("bus", "(gen)?(bus|node)(id|i|no|num|number)?")}
_SEASON = "seasonal_mw."
_RAMPS = ("ramp_up_mw_per_h", "ramp_down_mw_per_h")
_CURVES: dict[str, Factors] = {
    "co2_t_per_h": {"mass/time": 1},
    "fuel_per_h": {"number/time": 1, "other/time": 1},
}


def read_units(
    tables: Sequence[Table], options: TableOptions, with_buses: bool = False
) -> FleetTable:
    """The first table that has an id and a capacity, as rows of units."""
    tables = named_first(tables, "unit|gen|fleet")
    records = find_records(
        tables, _spellings(tables, options, with_buses), ("id", "max_mw"), (), options.map
    )
    refuse_past(MOST_UNITS, len(records.rows), "units", records.table.name)
    if not records.rows:
        raise InputError(f"{records.table.name} has a header and no units; add a row for each")
    records.refuse_misspelt(UNITS.keys() - {"station", "ramp_mw_per_h", "co2_t_per_mwh"})
    _refuse_bare_coefficients(records)
    table = FleetTable(records, options)
    stations = ["" if is_missing(name) else name for name in records.texts("station")]
    max_mw = table.amounts("max_mw", {"power": 1})
    values: Values = {"id": told_apart(records.texts("id"), stations), "station": stations}
    if values["id"] != records.texts("id"):
        table.notes.append("an id that several stations use has its station's name before it")
    values |= {"max_mw": max_mw, **_figures(table, [mw or 0 for mw in max_mw])}
    for key in records.at:
        if key in ("must_run", "quick_start", "initially_on"):
            values[key] = read_switches(records.column(key))
        elif key == "bus":
            values[key] = ["" if is_missing(bus) else bus for bus in records.texts(key)]
        elif key == "fuel":
            values[key] = records.texts(key)
        elif key in _CURVES:
            values[key] = table.lists(key, r"\s*;\s*|,\s+|\s+", _CURVES[key])
    table.fill(values)
    return table


def _spellings(tables: Sequence[Table], options: TableOptions, with_buses: bool) -> Spellings:
    spellings = dict(UNITS)
    keys = {key for key, _ in pairs_of(options.map)}
    # Many tables name a fuel only as a remark.
    if keys & _FUEL.keys() or has_fields(tables, _FUEL, tuple(_FUEL)):
        spellings |= _FUEL
    # Without a network, a column of buses may hold anything.
    if with_buses or "bus" in keys:
        spellings |= _BUS
    # No header says in which week its season begins, so only a map can.
    return spellings | {key: () for key in sorted(keys) if key.startswith(_SEASON)}


def _figures(table: FleetTable, sizes: list[float]) -> Values:
    """Each figure in the model's measure. Those for each MW go by the unit's size."""
    power: Factors = {"power": 1, "share": sizes}
    ramp: Factors = {"power/time": 1, "power": 1, "share/time": sizes, "share": sizes}
    each_mwh: Factors = {"money/energy": 1, "money/power/time": 1, "money": 1}
    measures: dict[str, Factors] = {
        "min_mw": power,
        "no_load_cost": {"money/time": 1, "money": 1, "money/power/time": sizes},
        "marginal_cost": {**each_mwh, "money/power": 1},
        "quadratic_cost": {"money/squared": 1, "money/squared/time": 1, "money": 1},
        "start_cost": {
            "money/start": 1,
            "money": 1,
            "money/power": sizes,
            "money/power/start": sizes,
        },
        "fixed_om_cost": each_mwh,
        "forced_outage_rate": {"share": 1},
        "co2_t_per_mwh": {"mass/energy": 1},
        **dict.fromkeys((*_RAMPS, "ramp_mw_per_h"), ramp),
        **{key: power for key in table.records.at if key.startswith(_SEASON)},
    }
    values: Values = {
        key: table.amounts(key, factors)
        for key, factors in measures.items()
        if key in table.records
    }
    if both := values.pop("ramp_mw_per_h", None):
        values = dict.fromkeys(_RAMPS, both) | values
    if rates := values.pop("co2_t_per_mwh", None):
        values["co2_t_per_h"] = [(0, rate, 0) if rate else None for rate in rates]
    seasons = {
        k.removeprefix(_SEASON): values.pop(k) for k in list(values) if k.startswith(_SEASON)
    }
    values["seasonal_mw"] = [
        {week: size if mw[n] is None else mw[n] for week, mw in seasons.items()} or None
        for n, size in enumerate(sizes)
    ]
    return values


def _refuse_bare_coefficients(records: Records) -> None:
    if {"a", "b", "c"} <= {squashed(name) for name in records.unread}:
        raise records.fault(
            "sources differ on whether a or c is the constant; say which column is no_load_cost, "
            "marginal_cost and quadratic_cost, as with --map no_load_cost=a"
        )
