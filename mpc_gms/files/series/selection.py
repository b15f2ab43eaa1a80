"""The columns and rows that the user asked for."""

from dataclasses import replace

import numpy as np

from mpc_gms.files.numbers import is_number
from mpc_gms.files.series.grid import Grid, Heading, mostly
from mpc_gms.files.series.times import Integers
from mpc_gms.files.tables import cell_text, quoted
from mpc_gms.model.base import InputError
from mpc_gms.model.suggestions import in_brief

EVERY = "*"
_LABEL_WORDS = {"id", "index", "code", "version", "flag", "geoid"}


def named_columns(grid: Grid, names: tuple[str, ...], field: str) -> list[Heading]:
    """The columns that an option names. `field` is that option."""
    headings = [grid.find(name, field) for name in names]
    for heading in headings:
        if headings.count(heading) > 1:
            message = f"{grid.table.name}: the column {heading} is named twice; name it once"
            raise InputError(message, field=field)
    return headings


def only_numeric_column(grid: Grid, spare: list[Heading]) -> Heading:
    """The values, when the user names none. Ids and row numbers are not values."""
    numeric = [heading for heading in spare if mostly(is_number, grid.sample(heading))]
    values = [h for h in numeric if not h.words & _LABEL_WORDS and not _numbers_rows(grid, h)]
    if len(candidates := values or numeric) == 1:
        return candidates[0]
    if not candidates:
        raise InputError(
            f"{grid.table.name} has no column of numbers beside its time; "
            f"it has {in_brief(grid.headings)}; name the values with --column",
            field="column",
        )
    raise InputError(
        f"{grid.table.name} has several columns of numbers: {in_brief(candidates)}; "
        "name one with --column, or several to sum them",
        field="column",
    )


def _numbers_rows(grid: Grid, heading: Heading) -> bool:
    cells = grid.table.column(heading.index, heading.name, grid.rows[:20]).cells
    counted = ([str(first + n) for n in range(len(cells))] for first in (0, 1))
    return heading.index == 0 and list(map(cell_text, cells)) in counted


def filtered_columns(grid: Grid, where: tuple[str, ...]) -> list[Heading]:
    """The columns that the conditions test."""
    return [grid.find(condition.partition("=")[0], "where") for condition in where]


def choose_rows(
    grid: Grid, where: tuple[str, ...], notes: list[str]
) -> tuple[Grid, Integers, list[str]]:
    """The rows that match, a number for the series that each belongs to, and each one's name."""
    wanted: dict[Heading, list[str]] = {}
    for condition in where:
        name, equals, value = condition.partition("=")
        if not equals:
            raise InputError(f"--where {quoted(condition)}: write COLUMN=VALUE", field="where")
        wanted.setdefault(grid.find(name, "where"), []).append(value.strip())
    for heading, values in wanted.items():
        grid = _matching(grid, heading, values)
    if not wanted:
        return grid, np.zeros(len(grid.rows), dtype=np.int64), [""]
    columns = (map(str.casefold, map(cell_text, grid.column(h).cells)) for h in wanted)
    numbers: dict[tuple[str, ...], int] = {}
    series = [numbers.setdefault(key, len(numbers)) for key in zip(*columns, strict=True)]
    summed = f", in {len(numbers):,} series" if len(numbers) > 1 else ""
    notes.append(f"{len(grid.rows):,} rows match {in_brief(map(quoted, where))}{summed}")
    return grid, np.array(series, dtype=np.int64), list(map(" ".join, numbers))


def _matching(grid: Grid, heading: Heading, values: list[str]) -> Grid:
    if EVERY in values:
        return grid
    cells = grid.column(heading).cells
    present = {cell: cell_text(cell).casefold() for cell in dict.fromkeys(cells)}
    for value in values:
        if value.casefold() not in present.values():
            raise InputError(
                f"{grid.table.name}: no row has {quoted(value)} in the column {heading}; "
                f"choose from {in_brief(map(quoted, present))}",
                field="where",
            )
    asked = {value.casefold() for value in values}
    pairs = zip(grid.rows, cells, strict=True)
    return replace(grid, rows=[row for row, cell in pairs if present[cell] in asked])
