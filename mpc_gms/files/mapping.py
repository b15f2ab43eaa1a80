"""Which column gives which field: as the user maps it, or else by its usual spellings."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from mpc_gms.files.headers import Header, read_header, squashed, without_asides
from mpc_gms.files.measures import measure_in
from mpc_gms.files.numbers import is_number
from mpc_gms.files.tables import Row, Table, cell_text, quoted
from mpc_gms.model.base import InputError
from mpc_gms.model.suggestions import did_you_mean, in_brief

# For each field, patterns of its squashed header in order of preference. A column goes to the
# first field that matches it.
Spellings = Mapping[str, Sequence[str]]

MOST_TITLE_ROWS = 50
MOST_PAIRS = 100
_WIDEST_HEADER = 250
_LONGEST_HEADER = 120
_NAMING = frozenset(("id", "unit", "station", "name", "task", "message", "order"))


def _as_pairs(given: Any) -> Any:
    if isinstance(given, dict):
        return [f"{key}={'' if header is None else header}" for key, header in given.items()]
    return [given] if isinstance(given, str) else given


def _well_formed(pairs: tuple[str, ...]) -> tuple[str, ...]:
    if not all(re.match(r"[^=]+=", pair) for pair in pairs):
        raise ValueError("write each as FIELD=HEADER")
    return pairs


ColumnMap = Annotated[
    tuple[str, ...],
    Field(max_length=MOST_PAIRS, description="FIELD=HEADER: the column that gives a field."),
    BeforeValidator(_as_pairs),
    AfterValidator(_well_formed),
]


@dataclass
class Match:
    """The columns of one row, if it is the header.

    `rivals` are spelt as well as the column taken, and `others` less well. `renamed` holds the
    headers to which the user added a measure, and `absent` those mapped and not found.
    """

    at: dict[str, int] = field(default_factory=dict)
    rivals: dict[str, list[int]] = field(default_factory=dict)
    others: dict[str, list[int]] = field(default_factory=dict)
    renamed: dict[int, str] = field(default_factory=dict)
    absent: list[str] = field(default_factory=list)


def pairs_of(column_map: Sequence[str]) -> list[tuple[str, str]]:
    """Each FIELD=HEADER as its two parts."""
    parts = (pair.partition("=") for pair in column_map)
    return [(key.strip(), header.strip()) for key, _, header in parts]


def mapped(column_map: Sequence[str], fields: Collection[str]) -> dict[str, str]:
    """Each field's header. An empty one says that no column gives it."""
    found: dict[str, str] = {}
    for key, header in pairs_of(column_map):
        if key not in fields:
            hint = did_you_mean(key[:200], fields, "")
            known = f"{f'{hint} The' if hint else 'the'} fields are {in_brief(fields)}"
            raise InputError(f"--map has no field {quoted(key)}; {known}", field="map")
        if found.setdefault(key, header) != header:
            raise InputError(f"--map gives {key} twice; keep one", field="map")
    return found


def fitting(
    column_map: Sequence[str], fields: Collection[str], tables: Sequence[Table]
) -> tuple[str, ...]:
    """Of a map that serves several files, the pairs whose field and header this one has."""
    rows = [row for table in tables for row in table.rows[:MOST_TITLE_ROWS]]
    return tuple(
        f"{key}={header}"
        for key, header in pairs_of(column_map)
        if key in fields and (not header or any(_called(row, header)[0] for row in rows))
    )


def match_row(row: Row, spellings: Spellings, given: Mapping[str, str]) -> Match:
    """Take the row for a header. The columns that the user has `given` come first."""
    match = Match()
    for key, name in given.items():
        found, adds_measure = _called(row, name) if name else ([], False)
        if found:
            match.at[key], match.rivals[key] = found[0], found[1:]
            match.renamed |= {found[0]: name} if adds_measure else {}
        elif name:
            match.absent.append(name)
    free = {
        index: read_header(cell)
        for index, cell in enumerate(row[:_WIDEST_HEADER])
        if isinstance(cell, str) and 0 < len(cell) <= _LONGEST_HEADER and not is_number(cell)
        if index not in match.at.values()
    }
    for key, patterns in spellings.items():
        ranks = {index: rank for index in free if (rank := _rank(key, patterns, free[index]))}
        if ranks and key not in given:
            best, *rest = sorted(ranks, key=ranks.__getitem__)
            match.at[key] = best
            match.rivals[key] = [index for index in rest if ranks[index] == ranks[best]]
            match.others[key] = rest
            del free[best]
    taken = set(match.at.values())
    for key, rivals in match.rivals.items():
        match.rivals[key] = [index for index in rivals if index not in taken]
    return match


def _rank(key: str, patterns: Sequence[str], header: Header) -> tuple[bool, int, int] | None:
    # `Unit MW` names no unit, `Max hours` is no maximum output, and `Loss (€)` loses no MW.
    quantity = header.measure.quantity if header.measure else None
    if (quantity and key in _NAMING) or (key.endswith("_mw") and quantity in ("time", "money")):
        return None
    is_last_resort = key.endswith("_mw") and quantity == "energy"
    for preference, pattern in enumerate(patterns):
        for barer, name in enumerate(header.names):
            if name and re.fullmatch(pattern, name):
                return is_last_resort, preference, barer
    return None


def _called(row: Row, name: str) -> tuple[list[int], bool]:
    """The columns that the user may mean, and whether the name adds a measure to their header."""
    texts = [" ".join(cell_text(cell)[:300].split()) for cell in row]
    stem = re.sub(r"(\([^()]*\)|\[[^\[\]]*\])$", "", name[:300])
    aside = name[len(stem) :]
    says_more = bool(aside and (measure_in(aside) or read_header(aside).zone))
    tries: list[tuple[Callable[[str], str], str, bool]] = [
        (str.strip, name, False),
        (str.strip, stem, True),
        (squashed, name, says_more),
        (squashed, stem, True),
        (without_asides, name, says_more),
    ]
    for form, wanted, adds in tries:
        plain = form(wanted) if says_more or not adds else ""
        if plain and (found := [index for index, text in enumerate(texts) if form(text) == plain]):
            return found, adds
    return [], False
