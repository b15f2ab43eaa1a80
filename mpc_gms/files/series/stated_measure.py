"""What the values measure, as the header, a column of units or the title states it."""

import re
from itertools import filterfalse

from mpc_gms.files.headers import read_header
from mpc_gms.files.measures import Measure, measure_in
from mpc_gms.files.series.grid import Grid, Heading
from mpc_gms.files.tables import Cell, cell_text
from mpc_gms.model.base import InputError
from mpc_gms.model.suggestions import in_brief

# `Installed: 5 GW` above a table is not the unit of its values.
_STATES_A_FIGURE = re.compile(r"(?i)\d ?[kmgt]w|\b[kmgt]wh?\W+\d[\d.,]*\s*$|capacity|installed")


def _of_values(text: str) -> Measure | None:
    """In `Load by hour` and `Load per day`, the time is the step and no measure."""
    measure = read_header(text).measure
    if not measure or measure.quantity == "time":
        return None
    if measure.per == ("time",) and measure.quantity == "energy":
        return Measure(measure.name, "power", measure.factor)
    if measure.per == ("time",):
        is_plain = measure.quantity == "number" and measure.scale == 1
        name = measure.name.partition(" per ")[0]
        return None if is_plain else Measure(name, measure.quantity, measure.scale)
    return measure


def named_measure(name: str) -> Measure:
    """One of the units that `--unit` offers."""
    measure = measure_in(f"({name})")
    assert measure is not None
    return measure


def is_unit_label(cell: Cell) -> bool:
    """Whether a header cell gives only a unit or a type, as a second header row does."""
    bare = cell_text(cell).strip("()[] ").removeprefix("in ")
    return bare.lower() in ("string", "number") or (
        not re.search(r"[ _(\[]", bare) and len(bare) <= 7 and _of_values(bare) is not None
    )


def stated_measure(grid: Grid, heading: Heading) -> tuple[Measure, str] | None:
    """A column's unit, and where the file states it."""
    labels = filterfalse(_STATES_A_FIGURE.search, reversed(heading.labels))
    for text in (heading.name, *labels):
        if measure := _of_values(text):
            return measure, "its header"
    for other in grid.headings:
        owner = other.words - {"unit", "units", "uom", "einheit", "unite", "unidad"}
        if owner != other.words and owner <= heading.words | {"of", "measure", "name"}:
            texts = map(cell_text, dict.fromkeys(grid.column(other).cells))
            measures = {measure for text in texts if (measure := _of_values(text))}
            if len(measures) > 1:
                raise InputError(
                    f"{grid.table.name}: the column {other} mixes the units "
                    f"{in_brief(sorted(m.name for m in measures))}; choose rows with --where",
                    field="where",
                )
            if measures:
                return measures.pop(), f"the column {other}"
    in_title = set(map(_of_values, filterfalse(_STATES_A_FIGURE.search, grid.title.splitlines())))
    electric = [unit for unit in in_title if unit and unit.kind in ("power", "energy")]
    return (electric[0], "the title") if len(electric) == 1 else None
