"""The gen.csv of the RTS-GMLC test system."""

import math
from collections.abc import Sequence

from mpc_gms.files.importers.columns import number_rows, spellings_of
from mpc_gms.files.importers.draft import FITTED, NEEDS_HOURS, Draft, costs, fit_curve, technology
from mpc_gms.files.numbers import DecimalMark
from mpc_gms.files.records import find_records, has_fields
from mpc_gms.files.tables import Table

_POINTS = 8
_TONNES_PER_POUND = 0.000_453_592_37
_NUMBERS = (
    *("PMax MW", "PMin MW", "Ramp Rate MW/Min", "FOR", "Scheduled Maint Weeks", "VOM"),
    *("Start Time Cold Hr", "Start Heat Cold MBTU", "Non Fuel Start Cost $"),
    *("Fuel Price $/MMBTU", "Emissions CO2 Lbs/MMBTU", "HR_avg_0"),
    *(f"Output_pct_{point}" for point in range(_POINTS)),
    *(f"HR_incr_{point}" for point in range(1, _POINTS)),
)
_SPELLINGS = spellings_of(("GEN UID", "Bus ID", "Unit Type", "Fuel", *_NUMBERS))


def is_rts_gmlc(tables: Sequence[Table]) -> bool:
    """Whether a table has the column GEN UID."""
    return has_fields(tables, _SPELLINGS, ("GEN UID",))


def read_rts_gmlc(tables: Sequence[Table], decimal: DecimalMark | None) -> Draft:
    """The thermal and hydro units, with costs from their heat rates."""
    records = find_records(tables, _SPELLINGS, ("GEN UID", "PMax MW"))
    draft = Draft(records.table.name, "RTS-GMLC's gen.csv", "USD", assumptions=[FITTED])
    draft.assume("Each start is a cold one; a unit that starts cold within an hour is quick_start.")
    draft.add_notes(records.notes)
    draft.not_read("the columns", records.unread)
    stations = [f"bus {bus}" if bus else None for bus in records.texts("Bus ID")]
    kinds = map(" ".join, zip(records.texts("Unit Type"), records.texts("Fuel"), strict=True))
    rows = zip(
        records.texts("GEN UID"), kinds, number_rows(records, _NUMBERS, decimal), strict=True
    )
    for index, station, (name, kind, row) in zip(records.rows, stations, rows, strict=True):
        if found := technology(kind):
            weather = "they follow the weather; give their output as the forecast's wind_mw"
            draft.leave_out(name, NEEDS_HOURS if found == "storage" else weather)
            continue
        if "hydro" in kind.lower():
            draft.assume("Hydro units have water to run all year; lower max_mw where they do not.")
        _add_unit(draft, name, station, records.table.lines[index], row)
        if "Scheduled Maint Weeks" in row:
            draft.assume("Maintenance takes the file's weeks, rounded up, once a year at any time.")
            weeks = math.ceil(row["Scheduled Maint Weeks"])
            draft.maintenance[name] = [{"weeks": weeks}] if weeks else []
    return draft


def _add_unit(
    draft: Draft, name: str, station: str | None, line: int, row: dict[str, float]
) -> None:
    fuel_price = row.get("Fuel Price $/MMBTU", 0)
    constant, linear, quadratic = heat = fit_curve(_heat_points(row))
    curve = (constant * fuel_price, linear * fuel_price + row.get("VOM", 0), quadratic * fuel_price)
    co2_t = row.get("Emissions CO2 Lbs/MMBTU", 0) * _TONNES_PER_POUND
    ramp = 60 * row.get("Ramp Rate MW/Min", 0) or None
    start_fuel = row.get("Start Heat Cold MBTU", 0) * fuel_price
    draft.add(
        name,
        line,
        row.get("PMax MW", 0),
        station=station,
        min_mw=row.get("PMin MW"),
        **costs(curve),
        start_cost=start_fuel + row.get("Non Fuel Start Cost $", 0),
        ramp_up_mw_per_h=ramp,
        ramp_down_mw_per_h=ramp,
        co2_t_per_h=[term * co2_t for term in heat],
        forced_outage_rate=row.get("FOR"),
        quick_start=row.get("Start Time Cold Hr", math.inf) <= 1,
    )


def _heat_points(row: dict[str, float]) -> list[tuple[float, float]]:
    """MW and MMBtu an hour. Heat rates are in Btu/kWh: the first an average, then increments."""
    points: list[tuple[float, float]] = []
    mw = heat = 0.0
    for point in range(_POINTS):
        share = row.get(f"Output_pct_{point}")
        rate = row.get(f"HR_incr_{point}" if point else "HR_avg_0")
        if share is None or rate is None:
            break
        if (output := share * row.get("PMax MW", 0)) > mw:
            mw, heat = output, heat + (output - mw) * rate / 1000
            points.append((mw, heat))
    return points
