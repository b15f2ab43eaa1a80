"""Tables of records: finds the header, the column of each field, and the rows that hold data."""

import re
from array import array
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from mpc_gms.files.csv_text import unguarded
from mpc_gms.files.headers import squashed
from mpc_gms.files.mapping import MOST_TITLE_ROWS, Match, Spellings, mapped, match_row
from mpc_gms.files.tables import Cell, Column, Row, Table, cell_text, quoted
from mpc_gms.model.base import InputError
from mpc_gms.model.suggestions import in_brief

_TOTAL = re.compile(r"(grand |sub-?)?(totals?|sum|summe|gesamt|average):?", re.IGNORECASE)
_COMMENT = re.compile(r"#(?![0-9])")
# No figure depends on which of several such columns is taken.
_ANY_WILL_DO = ("reason",)
# Headers of our own formats that differ from their fields' names.
_OUR_OWN = ("weeks", "days", "mw", "derate_mw", "task")
# This field also takes days and hours, so its name would read as a mistake.
_MEANINGS = {"weeks": "the length"}
_SAMPLE_ROWS = 5000


@dataclass(frozen=True)
class Records:
    """A table's rows of data, and the column `at` which each field stands."""

    table: Table
    header: int
    headings: Sequence[str]
    at: Mapping[str, int]
    rows: Sequence[int]
    notes: Sequence[str]
    # Fields that the user mapped, to a column or to none.
    settled: Collection[str] = ()

    def __contains__(self, field: str) -> bool:
        return field in self.at

    def heading(self, field: str) -> str:
        return self.headings[self.at[field]]

    def column(self, field: str) -> Column:
        return self.table.column(self.at[field], self.heading(field), self.rows)

    def texts(self, field: str) -> list[str]:
        """Each row's cell on one line, empty if the table has no such column."""
        if field not in self.at:
            return [""] * len(self.rows)
        cells = self.column(field).cells
        texts = {cell: _text(self.table, cell) for cell in set(cells)}
        return [texts[cell] for cell in cells]

    def place(self, position: int) -> str:
        return self.table.place(self.rows[position])

    def fault(self, message: str, field: str | None = "map") -> InputError:
        """An error at the header."""
        return InputError(f"{self.table.place(self.header)}: {message}", field=field)

    @property
    def unread(self) -> list[str]:
        read = set(self.at.values())
        return [name for index, name in enumerate(self.headings) if name and index not in read]

    def column_notes(self, read_elsewhere: Collection[str] = ()) -> list[str]:
        """Notes on which column was taken for what, and which were left.

        A table with our own headers says what they are on its own.
        """
        order = sorted(self.at, key=self.at.__getitem__)
        notes = list(self.notes)
        if any(self.heading(field) not in (field, *_OUR_OWN) for field in order):
            taken = (
                f"{quoted(self.heading(field))} as {_MEANINGS.get(field, field)}" for field in order
            )
            notes.append(f"took {in_brief(taken, 60)}")
        if left := [name for name in self.unread if name not in read_elsewhere]:
            notes.append(f"ignored the columns {in_brief(map(quoted, left), 60)}")
        return notes

    def refuse_misspelt(self, fields: Iterable[str]) -> None:
        """A column of remarks does no harm, but a misspelt one would lose its values."""
        absent = {
            squashed(field.rpartition(".")[2]): field
            for field in fields
            if field not in self.at and field not in self.settled
        }
        for name in self.unread:
            written = squashed(name)
            # A slip adds or drops a letter. `Starts` is no slip for `start_cost`.
            alike = [key for key in absent if abs(len(key) - len(written)) <= 1]
            if near := get_close_matches(written, alike, n=1, cutoff=0.8):
                field = absent[near[0]]
                raise self.fault(
                    f"unknown column {quoted(name)}; did you mean {field!r}? "
                    f"If so, correct it; if not, say so with --map {field}="
                )


def _text(table: Table, cell: Cell) -> str:
    text = cell_text(cell).replace("\n", " ").replace("\xa0", " ")
    return unguarded(text) if table.separator else text


def find_records(
    tables: Sequence[Table],
    spellings: Spellings,
    required: Sequence[str],
    names: Collection[str] = (),
    column_map: Sequence[str] = (),
    *,
    keep_unnamed: bool = False,
) -> Records:
    """The first table with every required field. The first of those names each record.

    A row for one of the known `names` is never taken for a footer or a comment.
    """
    given = mapped(column_map, spellings)
    table, header, match = _best_header(tables, spellings, required, given)
    headings = [" ".join(cell_text(cell).split()) for cell in table.rows[header]]
    seen = in_brief((quoted(name) for name in headings if name), 20)
    if match.absent:
        message = f"--map names {quoted(match.absent[0])}, but the columns are {seen}"
        raise InputError(f"{table.place(header)}: {message}", field="map")
    if missing := [field for field in required if field not in match.at]:
        raise InputError(
            f"{table.place(header)}: no column gives {' or '.join(missing)}, among {seen}; "
            f"name its column with --map {missing[0]}=HEADER",
            field="map",
        )
    _settle_by_names(table, header, match, required[0], names)
    key, first = match.at[required[0]], header + 1
    if first < len(table.rows) and _gives_measures(table.rows[first], key):
        for index, measure in enumerate(table.rows[first][: len(headings)]):
            headings[index] += f" ({str(measure).strip('()[]')})" if measure else ""
        first += 1
    headings = [match.renamed.get(index, name) for index, name in enumerate(headings)]
    rows, notes = _data_rows(table, header, first, key, names, keep_unnamed)
    records = Records(table, header, headings, match.at, rows, [*table.notes, *notes], given.keys())
    refuse_ambiguous(records, match.rivals)
    return records


def has_fields(
    tables: Sequence[Table],
    spellings: Spellings,
    required: Sequence[str],
    column_map: Sequence[str] = (),
) -> bool:
    """Whether some table has a header with every required field."""
    match = _best_header(tables, spellings, required, mapped(column_map, spellings))[2]
    return match.at.keys() >= set(required)


def _best_header(
    tables: Sequence[Table], spellings: Spellings, required: Sequence[str], given: dict[str, str]
) -> tuple[Table, int, Match]:
    found = []
    for table in tables:
        for index, row in enumerate(table.rows[:MOST_TITLE_ROWS]):
            match = match_row(row, spellings, given)
            if match.at.keys() >= set(required) and not match.absent:
                return table, index, match
            found.append((table, index, match))
    # With nothing to go by, the header is the first row that is as wide as any.
    return max(found, key=lambda one: (len(one[2].at), sum(map(bool, one[0].rows[one[1]]))))


def _settle_by_names(
    table: Table, header: int, match: Match, field: str, names: Collection[str]
) -> None:
    """Of a unit's name and its code, the column that holds the plant's own ids is meant."""
    others = [index for index in match.others.get(field, ()) if index not in match.at.values()]
    if not names or not others:
        return
    known, rows = set(map(squashed, names)), range(header + 1, len(table.rows))[:_SAMPLE_ROWS]
    hits = {
        index: sum(squashed(cell_text(c)) in known for c in table.column(index, "", rows).cells)
        for index in (match.at[field], *others)
    }
    best = max(hits, key=hits.__getitem__)
    # Row numbers may equal ids by chance, so only a rival displaces a column that holds ids.
    if hits[best] and (best in match.rivals[field] or not hits[match.at[field]]):
        match.rivals[field].append(match.at[field])
        match.at[field] = best
    match.rivals[field] = [
        n for n in match.rivals[field] if n != match.at[field] and hits[n] >= hits[match.at[field]]
    ]


def refuse_ambiguous(records: Records, rivals: Mapping[str, Sequence[int]]) -> None:
    """Two candidates are a question, unless they say the same."""
    for field, columns in rivals.items():
        for index in columns if field not in _ANY_WILL_DO else ():
            if records.table.column(index, "", records.rows).cells == records.column(field).cells:
                continue
            one, other = records.heading(field), records.headings[index]
            mend = f"say which with --map {quoted(f'{field}={one}')}"
            raise records.fault(
                f"two columns give {field}, {quoted(one)} and {quoted(other)}; "
                + ("keep one" if one == other else mend)
            )


def _gives_measures(row: Row, key: int) -> bool:
    """Whether this is a second header row, as in `,MW,$/MWh`."""
    unnamed = key >= len(row) or row[key] in ("", "-")
    return unnamed and not any(re.search(r"\b[0-9]", cell_text(cell)) for cell in row)


def _data_rows(
    table: Table, header: int, first: int, key: int, names: Collection[str], keep_unnamed: bool
) -> tuple[Sequence[int], list[str]]:
    headings = table.rows[header]
    rows, skipped = array("i"), []
    for index in range(first, len(table.rows)):
        row = table.rows[index]
        name = _text(table, row[key]) if key < len(row) else ""
        if name not in names and (row == headings or _is_remark(row, name)):
            skipped.append(table.lines[index])
        elif table.separator and any(row[len(headings) :]):
            raise InputError(
                f"{table.place(index)} has more cells than the header; "
                f"put quotes round any value that holds {table.separator!r}"
            )
        elif not name and not keep_unnamed:
            column = quoted(headings[key])
            raise InputError(f"{table.place(index)}: {column} is empty; fill it, or remove the row")
        else:
            rows.append(index)
    lines = f"{table.line_word} {in_brief(skipped, 12)}"
    return rows, [f"skipped {lines}: a comment, title or total"] if skipped else []


def _is_remark(row: Row, name: str) -> bool:
    filled: list[Cell] = [cell for cell in row if cell != ""]
    lead = cell_text(filled[0]) if filled else ""
    if not filled or _COMMENT.match(lead) or _TOTAL.fullmatch(lead) or _TOTAL.fullmatch(name):
        return True
    # `Source: the asset register` is a footer; `Unit 7` alone is a record that lacks its values.
    if len(filled) > 1:
        return lead.endswith(":")
    return ":" in lead or len(lead.split()) > 2 or not squashed(lead)
