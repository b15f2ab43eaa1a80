"""Reads a dispatch case, and a table of hourly load to put in place of its own."""

from itertools import pairwise
from pathlib import Path

from mpc_gms.files.bundled import bundled_cases
from mpc_gms.files.fleet.references import is_there, nearest_file
from mpc_gms.files.numbers import DecimalMark, is_number
from mpc_gms.files.option_names import options_spelt, without_a_map
from mpc_gms.files.record_cells import read_amounts
from mpc_gms.files.records import Records, find_records
from mpc_gms.files.tables import quoted, read_bytes, read_tables
from mpc_gms.files.validation import validated
from mpc_gms.files.yaml_text import read_yaml
from mpc_gms.model.base import InputError
from mpc_gms.model.hourly import MOST_HOURS, DispatchCase
from mpc_gms.model.suggestions import did_you_mean

_SPELLINGS = {"load_mw": ["load", "demand"], "wind_mw": ["wind"], "hour": ["hours?"]}
_NOT_A_CASE = "a dispatch case gives name, load_mw and units"


def bundled_dispatch_cases() -> dict[str, Path]:
    """Each case's file, in order of name."""
    folder = next(iter(bundled_cases().values())).parent / "dispatch"
    return dict(sorted((path.stem, path) for path in folder.glob("*.yaml")))


def find_dispatch_case(name: str) -> Path:
    """A file of that name comes before a bundled case."""
    path, cases = Path(name), bundled_dispatch_cases()
    if is_there(path):
        return path
    if name in cases:
        return cases[name]
    mend = nearest_file(path, "check the path")
    if not path.suffix:
        mend = f"name a file, or one of {', '.join(cases)}"
        mend = mend if name in bundled_cases() else did_you_mean(name, cases, mend)
    raise InputError(f"there is no dispatch case {name!r}; {mend}")


def is_dispatch_case(name: str) -> bool:
    """Whether the name stands for one, and not for a plant."""
    path = Path(name)
    return "load_mw" in read_yaml(path) if is_there(path) else name in bundled_dispatch_cases()


def load_dispatch_case(
    name: str, load_file: Path | None = None, decimal: DecimalMark | None = None
) -> DispatchCase:
    """A file or a bundled case, with the hours of `load_file` if one is given."""
    document = read_yaml(find_dispatch_case(name), _NOT_A_CASE)
    if "load_mw" not in document and document.keys() & {"forecast", "maintenance"}:
        raise InputError(f"{document.source} is a plant file; {_NOT_A_CASE}")
    for key in DispatchCase.model_fields:
        if document.get(key) is None:
            document.pop(key, None)
    if document.get("format") == "1":  # scalars are read as text
        del document["format"]
    if load_file:
        with options_spelt(without_a_map):
            document.update(_read_hours(load_file, decimal))
    return validated(DispatchCase, document)


def _read_hours(path: Path, decimal: DecimalMark | None) -> dict[str, list[float]]:
    records = find_records(read_tables(read_bytes(path), str(path)), _SPELLINGS, ["load_mw"])
    records.refuse_misspelt(["wind_mw"])
    if not 0 < len(records.rows) <= MOST_HOURS:
        raise InputError(f"{path} has {len(records.rows):,} hours; give 1 to {MOST_HOURS}")
    # To skip a row among the others would shift every later hour.
    for row, following in pairwise(records.rows):
        if following > row + 1:
            raise InputError(f"{records.table.place(row + 1)} has no load; give one, or remove it")
    if "hour" in records and all(map(is_number, records.column("hour").cells)):
        hours = _amounts(records, "hour", decimal)
        for position, (before, hour) in enumerate(pairwise(hours), 1):
            if (hour - before) % 24 != 1:
                raise InputError(
                    f"{records.place(position)}: hour {hour:g} follows hour {before:g}; "
                    "give one row for each hour, in order"
                )
    return {
        key: _amounts(records, key, decimal) for key in ("load_mw", "wind_mw") if key in records
    }


def _amounts(records: Records, field: str, decimal: DecimalMark | None) -> list[float]:
    column, amounts = records.column(field), []
    # An hour's MWh are its MW.
    factors = {"time": 1} if field == "hour" else {"power": 1, "energy": 1}
    for position, value in enumerate(read_amounts(column, decimal, factors)):
        if value is None or value < 0:
            cell = quoted(column.cells[position])
            raise InputError(f"{column.place(position)} holds {cell}; give 0 MW or more")
        amounts.append(value)
    return amounts
