"""Text whose cells are parted by commas, semicolons, tabs, bars or spaces."""

import csv
import io
import re
from array import array
from collections import Counter
from collections.abc import Sequence
from itertools import islice

from mpc_gms.files.formats.encoding import doubts_about
from mpc_gms.files.formats.packed_rows import PackedRows
from mpc_gms.files.formats.table import MOST_CELLS, MOST_COLUMNS, MOST_ROWS, Table, refuse_past
from mpc_gms.model.base import InputError

# In order of preference: a comma is often a decimal mark too, and a tab is never anything else.
_SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_DECLARED = re.compile(r'"?sep=([\t;,| ])"?[\t;,]*(?=[\r\n])', re.IGNORECASE)
_STRAY_SEPARATOR = re.compile(r"[\t;]|(?<![0-9]),(?! )|,(?![0-9 ])")
_WHOLLY_QUOTED = re.compile(r'(?<![^\r\n])"((?:[^"\r\n]++|"")*+)"[;,]*+(?![^\r\n])')
_SAMPLE_CHARACTERS = 200_000
_SAMPLE_LINES = 200


def read_delimited(text: str, source: str, encoding: str) -> Table:
    """The text as a table. Its separator is found from its first lines."""
    refuse_past(MOST_ROWS, max(text.count("\n"), text.count("\r")), "rows", source)
    if _is_wholly_quoted(text):
        text = _WHOLLY_QUOTED.sub(lambda line: line[1].replace('""', '"'), text)
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _find_separator(text)
    refuse_past(MOST_CELLS, text.count(separator), "cells", source)
    if separator == " ":
        text = _join_clock_to_date(text)
    rows, lines = _split(text, separator, source)
    form = f"{encoding} text separated by {_SEPARATORS[separator]}"
    return Table(source, rows, lines, form, separator=separator, notes=doubts_about(encoding))


def _is_wholly_quoted(text: str) -> bool:
    """A spreadsheet that opened the file as one column saves each line as one cell."""
    sample = _sample(text)
    inner = [line[1] for line in map(_WHOLLY_QUOTED.match, sample) if line]
    parted = [line for line in inner if re.search(r"[\t;,|]", line)]
    # A lone column of decimal commas has no letters beside them.
    return 2 * len(parted) > len(sample) and any(re.search(r"[^\W\d]", line) for line in parted)


def _split(text: str, separator: str, source: str) -> tuple[PackedRows, Sequence[int]]:
    # The extra line shows whether a quote is still open at the end: it would be swallowed.
    # StringIO would hold four bytes for each character.
    stream = io.TextIOWrapper(io.BytesIO(text.encode() + b"\n\n"), "utf-8")
    reader = csv.reader(stream, delimiter=separator, skipinitialspace=True)
    rows, lines = PackedRows(), array("i")
    line = 1
    cells: list[str] = []
    try:
        for cells in reader:
            if len(cells) > MOST_COLUMNS or rows.cell_count > MOST_CELLS:
                refuse_past(MOST_COLUMNS, len(cells), "columns", source)
                refuse_past(MOST_CELLS, rows.cell_count, "cells", source)
            if any(row := tuple(map(str.strip, cells))):
                rows.append(row)
                lines.append(line)
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{source}, line {line}: a cell is longer than {csv.field_size_limit():,} characters; "
            "look for a quote that is never closed"
        ) from None
    if cells and rows:
        raise InputError(f"{source}, line {lines[-1]}: a quote is never closed; close or remove it")
    return rows, lines


def _join_clock_to_date(text: str) -> str:
    return re.sub(r"(?<=[-/.][0-9]{2}) (?=[0-9]{2}:)|(?<=[-/.][0-9]{4}) (?=[0-9]{2}:)", "T", text)


def _sample(text: str) -> list[str]:
    stream = io.StringIO(text[:_SAMPLE_CHARACTERS], newline=None)
    return [line[:50_000] for line in islice(filter(str.strip, stream), _SAMPLE_LINES)]


def _find_separator(text: str) -> str:
    sample = _sample(text)
    fits = {separator: _fit(sample, separator) for separator in _SEPARATORS}
    # Titles and times hold spaces in every file, so spaces separate only when nothing else does.
    spaces = fits.pop(" ")
    best = max(fits, key=fits.__getitem__)
    if spaces > 4 * fits[best]:
        return " "
    return best if fits[best] else ","


def _fit(sample: list[str], separator: str) -> int:
    """A point for each line that splits, that has the usual width, and that splits cleanly."""
    split = [
        next(csv.reader([line], delimiter=separator, skipinitialspace=True)) for line in sample
    ]
    rows = [row for row in split if len(row) > 1]
    usual = max(Counter(map(len, rows)).values(), default=0)
    clean = sum(not any(map(_STRAY_SEPARATOR.search, row)) for row in rows)
    return len(rows) + usual + clean
