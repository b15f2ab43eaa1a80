"""Finding the rows of an outage list, whichever way it is laid out."""

import re
from collections.abc import Sequence
from dataclasses import replace

from mpc_gms.files.dates import is_date
from mpc_gms.files.formats.table import MOST_ROWS, refuse_past
from mpc_gms.files.headers import read_header, squashed, without_asides
from mpc_gms.files.mapping import MOST_TITLE_ROWS, match_row, pairs_of
from mpc_gms.files.numbers import is_number
from mpc_gms.files.outages.spellings import LOST, NAMED_UNIT, SPELLINGS
from mpc_gms.files.records import Records, find_records, has_fields
from mpc_gms.files.tables import Row, Table, cell_text, quoted
from mpc_gms.files.unit_names import Stations
from mpc_gms.model.base import InputError
from mpc_gms.model.suggestions import in_brief

_SHAPES = [("unit", key) for key in ("start", "actual_start", "time", "day", "period")]
_AMOUNTS = ("lost_mw", "available_mw")
_TIMES = {key: SPELLINGS[key] for key in ("time", "day", "period")}
_SAYS = {
    "available_mw": r"(?<!un)(?<!non-)availab|remaining|(?<!in)disponib|(?<!nicht )\bverfüg",
    "lost_mw": r"unavailab|non-availab|outage|derat|\blost\b|\bloss|indisponib|nicht ?verfüg",
}
# In a table with a column for each unit, `--map available_mw=*` says what all of them hold.
_EVERY_UNIT = "*"


def find_rows(tables: Sequence[Table], units: Stations, column_map: Sequence[str]) -> Records:
    """A row for each outage or interval. A column for each unit is turned into rows."""
    # In JSON, the outermost list is that of the messages.
    if tables[0].form == "JSON":
        tables = sorted(tables, key=lambda table: len(table.sheet or ""))
    if not any(name.startswith(_EVERY_UNIT) for _, name in pairs_of(column_map)):
        for shape in _SHAPES:
            if fit := [t for t in tables if has_fields([t], SPELLINGS, shape, column_map)]:
                records = find_records(fit, SPELLINGS, shape, units, column_map, keep_unnamed=True)
                return _naming_others(_as_published(records), fit[1:])
    for table in tables:
        if found := _unit_columns(table, units):
            return _one_row_a_unit(table, *found, units, column_map)
    return find_records(tables, SPELLINGS, _SHAPES[0], units, column_map, keep_unnamed=True)


def has_outage_header(tables: Sequence[Table], units: Stations, column_map: Sequence[str]) -> bool:
    """A forecast may have a column `unit` too, or one for each wind farm."""
    if any(key in ("unit", *_AMOUNTS) and name for key, name in pairs_of(column_map)):
        return True
    strict = {**SPELLINGS, "unit": NAMED_UNIT, "lost_mw": LOST}
    named = {**strict, "unit": SPELLINGS["unit"]}
    if any(has_fields(tables, strict, ("unit", key)) for key in _AMOUNTS):
        return True
    if any(has_fields(tables, named, ("unit", "start", "end", key)) for key in _AMOUNTS):
        return True
    for shape in (shape for shape in _SHAPES if has_fields(tables, strict, shape)):
        try:
            first = find_records(tables, strict, shape, keep_unnamed=True).texts("unit")[:1]
        except InputError:  # whichever reader takes the file will name the fault
            return shape[1] == "start"
        return not any(re.fullmatch(r"(?i)[kmg]?wh?|maw|m/s|.*/mwh", unit) for unit in first)
    return any((found := _unit_columns(t, units)) and _said_by_title(t, found[0]) for t in tables)


def _as_published(records: Records) -> Records:
    """The NRC's daily `ReportDt|Unit|Power` is the percentage of capacity on line."""
    names = list(map(squashed, records.headings))
    if {"reportdt", "power"} <= set(names) and not {*_AMOUNTS} & {*records.at, *records.settled}:
        headings, power = list(records.headings), names.index("power")
        headings[power] += " (%)"
        return replace(records, headings=headings, at={**records.at, "available_mw": power})
    # Beside revisions, a bare id is the message's.
    is_spare = "id" in names and names.index("id") not in records.at.values()
    if is_spare and "revision" in records and "message" not in (*records.at, *records.settled):
        return replace(records, at={**records.at, "message": names.index("id")})
    return records


def _naming_others(records: Records, others: Sequence[Table]) -> Records:
    if not others:
        return records
    names = in_brief((quoted(table.sheet or table.source) for table in others), 12)
    return replace(records, notes=[*records.notes, f"read {records.table.name}, and not {names}"])


def _unit_columns(table: Table, units: Stations) -> tuple[int, dict[str, int]] | None:
    """The header of a table with a column for each unit, and its columns of time."""
    known = set(map(squashed, units))
    for index, row in enumerate(table.rows[:MOST_TITLE_ROWS]):
        if any(known & {squashed(text), without_asides(text)} for text in map(cell_text, row[1:])):
            times = match_row(row, _TIMES, {}).at
            below = table.rows[index + 1 : index + 2]
            if times or (below and is_date(below[0][0])):
                return index, times or {"day": 0}
    return None


def _said_by_title(table: Table, header: int) -> tuple[str, str] | None:
    """The field that the figures give, and the words that say so."""
    texts = [" ".join(filter(None, map(cell_text, row))) for row in table.rows[: header + 1]]
    said = [
        (field, text)
        for text in (*texts, table.sheet or "")
        for field, words in _SAYS.items()
        if re.search(words, text.casefold())
    ]
    return said[0] if len({field for field, _ in said}) == 1 else None


def _one_row_a_unit(
    table: Table, header: int, times: dict[str, int], units: Stations, column_map: Sequence[str]
) -> Records:
    stated = [(key, name) for key, name in pairs_of(column_map) if key in _AMOUNTS and name]
    if not (said := stated[0] if stated else _said_by_title(table, header)):
        raise InputError(
            f"{table.place(header)}: there is a column for each unit, but no title says whether "
            "its figures are what is left or what is lost; say so with "
            "--map 'available_mw=*' or --map 'lost_mw=*'",
            field="map",
        )
    top = table.rows[header]
    spellings = {key: [re.escape(squashed(cell_text(top[n])))] for key, n in times.items()}
    wide = Records(table, header, list(map(cell_text, top)), times, (), table.notes)
    if all(patterns[0] for patterns in spellings.values()):
        wide = find_records([table], spellings, tuple(times))
    else:
        wide = replace(wide, rows=range(header + 1, len(table.rows)))
    others = {n: name for n, name in enumerate(wide.headings) if name and n not in times.values()}
    columns = {n: name for n, name in others.items() if _is_a_units(wide, n, units)}
    left = in_brief(quoted(name) for n, name in others.items() if n not in columns)
    notes = [*wide.notes, *[f"ignored the columns {left}"] * bool(left)]
    refuse_past(MOST_ROWS, len(wide.rows) * len(columns), "values", table.name)
    measures = {read_header(name).measure for name in columns.values() if name not in units}
    if len(measures := measures - {None}) > 1:
        raise wide.fault("the units' columns differ in their measure; give all in one", None)
    measure = measures.pop() if measures else read_header(said[1]).measure
    names = {n: _unit_in(name, units) for n, name in columns.items()}
    rows: list[Row] = []
    for index in wide.rows:
        row = (*table.rows[index], *[""] * len(top))
        when = [row[n] for n in times.values()]
        rows += [(name, row[n], *when) for n, name in names.items()]
    lines = [table.lines[index] for index in wide.rows for _ in columns]
    amount = f"each unit's column ({measure.name})" if measure else "each unit's column"
    headings = ["the header", amount, *(wide.headings[n] for n in times.values())]
    long = replace(table, rows=[tuple(headings), *rows], lines=[table.lines[header], *lines])
    at = {key: n for n, key in enumerate(("unit", said[0], *times))}
    return Records(long, 0, headings, at, range(1, len(rows) + 1), notes)


def _is_a_units(wide: Records, index: int, units: Stations) -> bool:
    """A column of figures under another name is a unit that the plant lacks, unless it sums."""
    name, cells = wide.headings[index], wide.table.column(index, "", wide.rows[:100]).cells
    is_total = re.match(r"(?i)total|sum\b", name)
    return _unit_in(name, units) in units or (not is_total and any(map(is_number, cells)))


def _unit_in(heading: str, units: Stations) -> str:
    has_measure = heading not in units and read_header(heading).measure
    return re.sub(r"\s*[(\[].*", "", heading) if has_measure else heading
