"""Tables of records: finds the header by its usual spellings, and the rows that hold data."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from mpc_gms.files.csv_text import unguarded
from mpc_gms.files.numbers import is_number
from mpc_gms.files.tables import Cell, Column, Row, Table, cell_text, quoted
from mpc_gms.model.base import InputError
from mpc_gms.model.suggestions import in_brief

# For each field, patterns of its header in order of preference, written in small letters and
# without spaces or punctuation. A column goes to the first field that matches it.
Spellings = Mapping[str, Sequence[str]]

_MOST_TITLE_ROWS = 50
_WIDEST_HEADER = 250
_LONGEST_HEADER = 120
_ASIDES = re.compile(r"\([^)]*\)|\[[^\]]*\]|[/$€£].*|[\s_]in(?=[\s_])")
_MEASURE = re.compile(
    r"(?:usd|eur|gbp)?(?:(?:per)?[kmg]w(?:e|h|2h?|(?:per)?(?:h|hr|hour|min))?"
    r"|perh|perhour|perstart|days|hours|pct|percent|utc)?$"
)
_TOTAL = re.compile(r"(grand |sub-?)?(totals?|sum|summe|gesamt|average):?", re.IGNORECASE)
_COMMENT = re.compile(r"#(?![0-9])")


@dataclass(frozen=True)
class Records:
    table: Table
    header: int
    headings: Sequence[str]
    at: Mapping[str, int]
    rows: Sequence[int]
    notes: Sequence[str]

    def __contains__(self, field: str) -> bool:
        return field in self.at

    def column(self, field: str) -> Column:
        return self.table.column(self.at[field], self.headings[self.at[field]], self.rows)

    def texts(self, field: str) -> list[str]:
        """Each row's cell on one line, empty if the table has no such column."""
        if field not in self.at:
            return [""] * len(self.rows)
        return [_text(self.table, cell) for cell in self.column(field).cells]

    def place(self, position: int) -> str:
        return self.table.place(self.rows[position])

    @property
    def unread(self) -> list[str]:
        read = set(self.at.values())
        return [name for index, name in enumerate(self.headings) if name and index not in read]

    def refuse_misspelt(self, fields: Iterable[str]) -> None:
        """A column of remarks does no harm, but a misspelt one would lose its values."""
        absent = {squashed(field): field for field in fields if field not in self.at}
        for name in self.unread:
            if near := get_close_matches(squashed(name), absent, n=1, cutoff=0.8):
                raise InputError(
                    f"{self.table.place(self.header)}: unknown column {quoted(name)}; "
                    f"did you mean {absent[near[0]]!r}? If not, rename or remove it"
                )


def _text(table: Table, cell: Cell) -> str:
    text = cell_text(cell).replace("\n", " ").replace("\xa0", " ")
    return unguarded(text) if table.separator else text


def squashed(text: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


def find_records(
    tables: Sequence[Table],
    spellings: Spellings,
    required: Sequence[str],
    names: Collection[str] = (),
) -> Records:
    """The first table with every required field. The first of those names each record.

    A row for one of the known `names` is never taken for a footer or a comment.
    """
    table, header, at = _best_header(tables, spellings, required)
    headings = [" ".join(cell_text(cell).split()) for cell in table.rows[header]]
    if missing := [field for field in required if field not in at]:
        seen = ", ".join(quoted(name) for name in headings[:12] if name)
        raise InputError(
            f"{table.place(header)}: no column gives {' or '.join(missing)}, among {seen}; "
            f"the header needs {','.join(required)}"
        )
    for field, index in at.items():
        if [name.casefold() for name in headings].count(headings[index].casefold()) > 1:
            raise InputError(f"{table.place(header)}: two columns give {field}; keep one")
    key, first = at[required[0]], header + 1
    if first < len(table.rows) and _gives_measures(table.rows[first], key):
        for index, measure in enumerate(table.rows[first][: len(headings)]):
            headings[index] += f" ({str(measure).strip('()[]')})" if measure else ""
        first += 1
    rows, notes = _data_rows(table, header, first, key, names)
    if table.separator and not table.form.startswith("UTF"):
        notes.append(f"read as {table.form}; if names look wrong, save it as UTF-8")
    return Records(table, header, headings, at, rows, notes)


def has_fields(tables: Sequence[Table], spellings: Spellings, required: Sequence[str]) -> bool:
    return _best_header(tables, spellings, required)[2].keys() >= set(required)


def _best_header(
    tables: Sequence[Table], spellings: Spellings, required: Sequence[str]
) -> tuple[Table, int, dict[str, int]]:
    best: tuple[Table, int, dict[str, int]] = (tables[0], 0, {})
    for table in tables:
        for index, row in enumerate(table.rows[:_MOST_TITLE_ROWS]):
            at = _match(row, spellings)
            if at.keys() >= set(required):
                return table, index, at
            if len(at) > len(best[2]):
                best = table, index, at
    return best


def _match(row: Row, spellings: Spellings) -> dict[str, int]:
    free = {
        index: _readings(cell)
        for index, cell in enumerate(row[:_WIDEST_HEADER])
        if isinstance(cell, str) and 0 < len(cell) <= _LONGEST_HEADER and not is_number(cell)
    }
    at = {}
    for field, patterns in spellings.items():
        matches = (
            index
            for pattern in patterns
            for reading in range(3)
            for index, readings in free.items()
            if re.fullmatch(pattern, readings[reading])
        )
        if (found := next(matches, None)) is not None:
            at[field] = found
            del free[found]
    return at


def _readings(heading: str) -> tuple[str, str, str]:
    """As written, without brackets or prices, and without a unit of measure at its end."""
    bare = squashed(_ASIDES.sub("", heading))
    return squashed(heading), bare, _MEASURE.sub("", bare, count=1)


def _gives_measures(row: Row, key: int) -> bool:
    """Whether this is a second header row, as in `,MW,$/MWh`."""
    unnamed = key >= len(row) or row[key] in ("", "-")
    return unnamed and not any(re.search(r"\b[0-9]", cell_text(cell)) for cell in row)


def _data_rows(
    table: Table, header: int, first: int, key: int, names: Collection[str]
) -> tuple[list[int], list[str]]:
    width = len(table.rows[header])
    rows, skipped = [], []
    for index in range(first, len(table.rows)):
        row = table.rows[index]
        name = _text(table, row[key]) if key < len(row) else ""
        if name not in names and (row == table.rows[header] or _is_remark(row, name)):
            skipped.append(str(table.lines[index]))
        elif table.separator and any(row[width:]):
            raise InputError(
                f"{table.place(index)} has more cells than the header; "
                f"put quotes round any value that holds {table.separator!r}"
            )
        elif not name:
            column = quoted(table.rows[header][key])
            raise InputError(f"{table.place(index)}: {column} is empty; fill it, or remove the row")
        else:
            rows.append(index)
    lines = f"{table.line_word} {in_brief(skipped, 12)}"
    return rows, [f"skipped {lines}: a comment, title or total"] if skipped else []


def _is_remark(row: Row, name: str) -> bool:
    filled: list[Cell] = [cell for cell in row if cell != ""]
    lead = cell_text(filled[0])
    if _COMMENT.match(lead) or _TOTAL.fullmatch(lead) or _TOTAL.fullmatch(name):
        return True
    # `Source: the asset register` is a footer; `Unit 7` alone is a record that lacks its values.
    is_prose = ":" in lead or len(lead.split()) > 2 or not squashed(lead)
    return is_prose and (len(filled) == 1 or lead.endswith(":"))


def match_names(written: Iterable[str], known: Collection[str]) -> dict[str, str]:
    """The id that each text stands for. A spreadsheet saves 007 as 7, and people ignore case."""
    loose: dict[str | float, list[str]] = {}
    for name in known:
        loose.setdefault(_loosely(name), []).append(name)
    found = {}
    for text in set(written):
        if text in known:
            found[text] = text
        elif len(candidates := loose.get(_loosely(text), [])) == 1:
            found[text] = candidates[0]
    return found


def _loosely(name: str) -> str | float:
    if re.fullmatch(r"[0-9]+([.,][0-9]+)?([eE][-+]?[0-9]+)?", name):
        return float(name.replace(",", "."))
    return " ".join(unicodedata.normalize("NFKC", unguarded(name)).casefold().split())
