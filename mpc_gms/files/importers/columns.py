"""A table whose columns have the fixed names that another tool gives them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from mpc_gms.files.headers import squashed
from mpc_gms.files.measures import Measure
from mpc_gms.files.numbers import DecimalMark
from mpc_gms.files.record_cells import read_amounts
from mpc_gms.files.records import Records

# RTS-GMLC has no figure for some emissions, and PyPSA writes inf or nan for no limit.
_NO_FIGURE = ("unit-specific", "inf", "-inf", "nan")
# Each of these columns has the measure that its tool defines, whatever its name looks like.
_AS_DEFINED = Measure("", "number")


def spellings_of(names: Sequence[str]) -> dict[str, Sequence[str]]:
    """Spellings that match these names alone."""
    return {name: [squashed(name)] for name in names}


def number_rows(
    records: Records, names: Sequence[str], decimal: DecimalMark | None
) -> Iterator[dict[str, float]]:
    """Each record's numbers by column, without the cells and columns that are empty."""
    columns = {}
    for name in (name for name in names if name in records):
        column = records.column(name)
        cells = ["" if str(c).lower() in _NO_FIGURE else c for c in column.cells]
        columns[name] = read_amounts(replace(column, cells=cells), decimal, stated=_AS_DEFINED)
    for position in range(len(records.rows)):
        row = ((name, values[position]) for name, values in columns.items())
        yield {name: value for name, value in row if value is not None}
