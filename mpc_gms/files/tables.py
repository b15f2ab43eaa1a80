"""From bytes to rows of cells, judged by content and not by name."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from mpc_gms.files.formats.archive import is_archive, unpack
from mpc_gms.files.formats.delimited import read_delimited
from mpc_gms.files.formats.encoding import decode
from mpc_gms.files.formats.entsoe import is_entsoe, read_entsoe
from mpc_gms.files.formats.json_tables import read_json
from mpc_gms.files.formats.table import (
    MOST_BYTES,
    MOST_CELLS,
    Cell,
    Column,
    Row,
    Table,
    cell_text,
    quoted,
    refuse_past,
)
from mpc_gms.files.formats.workbook import SIGNATURES, read_workbook
from mpc_gms.model.base import InputError

__all__ = [
    "MOST_BYTES",
    "Cell",
    "Column",
    "Row",
    "Table",
    "cell_text",
    "quoted",
    "read_bytes",
    "read_table",
    "read_tables",
]

MOST_ARCHIVED_TABLES = 50
_JSON = re.compile(r'\s*(\{\s*["}]|\[\s*[\[\]{"0-9])')
_MARKUP = re.compile(r"\s*<[!?a-zA-Z]")


def read_bytes(path: Path) -> bytes:
    """A file's content. One past the size limit is refused unread."""
    try:
        refuse_past(MOST_BYTES, path.stat().st_size, "bytes", str(path))
        with path.open("rb") as file:
            # A pipe has no size and may have no end.
            return file.read() if path.is_file() else file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}); check the path") from None


def read_table(data: bytes, source: str, *, sheet: str | None = None) -> Table:
    """The named sheet, or else the first that holds anything. `source` names it in messages."""
    return read_tables(data, source, sheet=sheet)[0]


def read_tables(data: bytes, source: str, *, sheet: str | None = None) -> list[Table]:
    """Each sheet that holds anything, or only the named one. Text has a single table."""
    refuse_past(MOST_BYTES, len(data), "bytes", source)
    tables = _from_archive(data, source) if is_archive(data, source) else _from_file(data, source)
    if sheet is not None:
        tables = [_named(tables, sheet, source)]
    if not any(table.rows for table in tables):
        name = tables[0].name if sheet is not None else source
        raise InputError(f"{name} is empty; give a header and at least one row")
    return [table for table in tables if table.rows]


def _from_archive(data: bytes, source: str) -> list[Table]:
    """Each file is a sheet by its name. ENTSO-E's documents together are one table."""
    others: list[tuple[str, bytes]] = []

    def documents() -> Iterator[tuple[str, str]]:
        for name, content in unpack(data, source):
            if is_entsoe(content[:4000].decode(errors="ignore").lstrip("\ufeff")):
                yield (place := f"{source}, file {quoted(name)}"), decode(content, place)[0]
            else:
                others.append((name, content))
                refuse_past(MOST_ARCHIVED_TABLES, len(others), "tables", source)

    messages = read_entsoe(documents(), source)
    tables = [messages] if len(messages.rows) > 1 else []
    # Each may expand in its turn.
    refuse_past(1, sum(content.startswith(SIGNATURES) for _, content in others), "workbook", source)
    for name, content in others:
        for table in _from_file(content, f"{source}, file {quoted(name)}" if name else source):
            is_named = table.sheet or len(others) == 1
            tables.append(table if is_named else replace(table, source=source, sheet=name))
        cells = sum(len(table.rows) * len(table.rows[-1]) for table in tables if table.rows)
        refuse_past(MOST_CELLS, cells, "cells", source)
    return tables


def _from_file(data: bytes, source: str) -> list[Table]:
    if data.startswith(SIGNATURES):
        return read_workbook(data, source)
    text, encoding = decode(data, source)
    if is_entsoe(text):
        return [read_entsoe([(source, text)], source)]
    if _JSON.match(text):
        return read_json(text, source)
    if _MARKUP.match(text):
        raise InputError(
            f"{source} is a web page or XML other than ENTSO-E's unavailability documents; "
            "export it as CSV or xlsx"
        )
    return [read_delimited(text, source, encoding)]


def _named(tables: list[Table], sheet: str, source: str) -> Table:
    for table in tables:
        if table.sheet and table.sheet.strip().casefold() == sheet.strip().casefold():
            return table
    names = ", ".join(quoted(table.sheet) for table in tables[:20] if table.sheet)
    mend = f"name one of {names}" if names else "it has no sheets, so name none"
    raise InputError(f"{source} has no sheet {quoted(sheet)}; {mend}", field="sheet")
