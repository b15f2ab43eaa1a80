"""What the values measure, as the header, a column of units or the title states it."""

import re
import unicodedata
from dataclasses import dataclass
from itertools import filterfalse
from typing import Literal

from mpc_gms.files.series.grid import Grid, Heading
from mpc_gms.files.tables import Cell, cell_text
from mpc_gms.model.base import InputError
from mpc_gms.model.suggestions import in_brief

Quantity = Literal["power", "energy", "speed", "price", "share"]


@dataclass(frozen=True)
class Measure:
    """`scale` turns a value into MW, MWh, m/s, money per MWh, or a share of one."""

    name: str
    quantity: Quantity
    scale: float = 1


MW = Measure("MW", "power")
_PREFIXES = {"": 1e-6, "k": 1e-3, "M": 1, "G": 1e3, "T": 1e6}
_SPELT = {"kilo": "k", "mega": "M", "giga": "G", "tera": "T", "к": "k", "м": "M", "г": "G"}  # noqa: RUF001
# Japanese and Chinese operators count in thousands or ten thousands of kilowatts.
_MULTIPLES = {"万": 10_000, "千": 1000, "10": 10, "1000": 1000, "10000": 10_000, "10,000": 10_000}
_ELECTRIC = re.compile(
    r"""(?P<per>(?:/|\bper)\ ?)?
    (?:(?P<multiple>万|千|(?<=[(\[x])(?:10(?=\ ?mw)|(?:1000|10,?000)(?=\ ?kw)))\ ?|(?<![a-z]))
    (?:(?P<prefix>kilo|mega|giga|tera|[kmgt]|(?<=[(\[]))\ ?w(?:atts?)?|(?P<cyrillic>[кмг])вт)
    (?P<hours>[-\ *·.]?(?:hours?|hr?|ч)(?![a-z]))?(?P<rate>/h|med)?e?(?![a-z0-9])""",
    re.VERBOSE,
)
_OTHERS = {
    r"\bm ?(/ ?s|s-1)\b|\bmps\b|\bm per s": Measure("m/s", "speed"),
    r"\bkm ?/? ?h\b|\bkph\b": Measure("km/h", "speed", 1 / 3.6),
    r"\bknots?\b|[(\[]k[nt]s?[)\]]": Measure("knots", "speed", 1852 / 3600),
    r"\bmph\b": Measure("mph", "speed", 0.44704),
    r"%|\bpercent\b": Measure("%", "share", 0.01),
}
# `Installed: 5 GW` above a table is not the unit of its values.
_STATES_A_FIGURE = re.compile(r"(?i)\d ?[kmgt]w|\b[kmgt]wh?\W+\d[\d.,]*\s*$|capacity|installed")


def measure_in(text: str) -> Measure | None:
    """The unit that a text mentions."""
    parted = re.sub(r"(?<=[a-z]{2})(?=[MGK][Ww]|kW)|_", " ", unicodedata.normalize("NFKC", text))
    plain = parted.casefold()
    if found := list(_ELECTRIC.finditer(plain)):
        return _electric(found[-1])
    return next((unit for form, unit in _OTHERS.items() if re.search(form, plain)), None)


def _electric(written: re.Match[str]) -> Measure:
    letters = written["prefix"] or written["cyrillic"] or ""
    prefix = _SPELT.get(letters, letters if letters == "k" else letters.upper())
    multiple = _MULTIPLES.get(written["multiple"], 1)
    scale = _PREFIXES[prefix] * multiple
    name = f"{multiple:,} {prefix}W".removeprefix("1 ")
    if written["per"] and written["hours"]:
        return Measure(f"money per {name}h", "price", 1 / scale)
    if written["hours"] and not written["rate"]:
        return Measure(f"{name}h", "energy", scale)
    return Measure(name, "power", scale)


def named_measure(name: str) -> Measure:
    """One of the units that `--unit` offers."""
    measure = measure_in(f"({name})")
    assert measure is not None
    return measure


def is_unit_label(cell: Cell) -> bool:
    """Whether a header cell gives only a unit or a type, as a second header row does."""
    bare = cell_text(cell).strip("()[] ").removeprefix("in ")
    return bare.lower() in ("string", "number") or (
        not re.search(r"[ _(\[]", bare) and len(bare) <= 7 and measure_in(bare) is not None
    )


def stated_measure(grid: Grid, heading: Heading) -> tuple[Measure, str] | None:
    """A column's unit, and where the file states it."""
    labels = filterfalse(_STATES_A_FIGURE.search, reversed(heading.labels))
    for text in (heading.name, *labels):
        if measure := measure_in(text):
            return measure, "its header"
    for other in grid.headings:
        owner = other.words - {"unit", "units", "uom", "einheit", "unite", "unidad"}
        if owner != other.words and owner <= heading.words | {"of", "measure", "name"}:
            texts = map(cell_text, dict.fromkeys(grid.column(other).cells))
            measures = {measure for text in texts if (measure := measure_in(text))}
            if len(measures) > 1:
                raise InputError(
                    f"{grid.table.name}: the column {other} mixes the units "
                    f"{in_brief(sorted(m.name for m in measures))}; choose rows with --where",
                    field="where",
                )
            if measures:
                return measures.pop(), f"the column {other}"
    in_title = set(map(measure_in, filterfalse(_STATES_A_FIGURE.search, grid.title.splitlines())))
    electric = [unit for unit in in_title if unit and unit.quantity in ("power", "energy")]
    return (electric[0], "the title") if len(electric) == 1 else None
