"""A file's columns with a few of their cells, for a user who must say what they hold."""

from dataclasses import dataclass

from mpc_gms.files.series.day_rows import dated_from_subtitles
from mpc_gms.files.series.layout import find_grid
from mpc_gms.files.tables import cell_text, read_tables

_EXAMPLES, _LONGEST = 3, 60


@dataclass(frozen=True)
class Outline:
    """The headers are the same for each file of one layout, whatever its title and its figures."""

    headers: tuple[str, ...]
    examples: tuple[tuple[str, ...], ...]


def outline_of(data: bytes, source: str, sheet: str | None = None) -> Outline:
    """The columns of the file's longest table."""
    table = max(read_tables(data, source, sheet=sheet), key=lambda table: len(table.rows))
    grid = find_grid(dated_from_subtitles(table), [])
    columns = (grid.table.column(h.index, h.name, grid.rows[:_EXAMPLES]) for h in grid.headings)
    return Outline(
        tuple(heading.name for heading in grid.headings),
        tuple(tuple(cell_text(cell)[:_LONGEST] for cell in column.cells) for column in columns),
    )
