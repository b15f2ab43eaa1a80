"""The tables inside a JSON document, each named like a sheet by its path."""

import json
import sys
from collections.abc import Iterator
from itertools import islice
from typing import Any

from mpc_gms.files.formats.table import (
    MOST_CELLS,
    MOST_COLUMNS,
    MOST_ROWS,
    Cell,
    Row,
    Table,
    refuse_past,
)
from mpc_gms.model.base import InputError

_MOST_TABLES = 200
_DEEPEST = 8
_NESTED = (dict, list)
LONGEST_NAME = 300
# A cell takes a few characters to write, so only copies and gaps can make more than this.
CELLS_OF_ANY_FILE, CHARACTERS_PER_CELL = 1_000_000, 2
Record = dict[str, Any]


class _CellBudget:
    """Counts the cells of all of a document's tables before they are made."""

    def __init__(self, text: str, source: str) -> None:
        self.source = source
        self._most = min(MOST_CELLS, max(CELLS_OF_ANY_FILE, len(text) // CHARACTERS_PER_CELL))
        self._cells = {"copied": 0, "laid out": 0}

    def take(self, how: str, cells: int) -> None:
        self._cells[how] += cells
        refuse_past(self._most, self._cells[how], "cells for JSON of its size", self.source)


def read_json(text: str, source: str) -> list[Table]:
    """The longest table comes first. The first row of each is its header."""
    refuse_past(MOST_ROWS, text.count("{") + text.count("["), "objects and lists", source)
    refuse_past(MOST_CELLS, text.count(","), "cells", source)
    try:
        budget = _CellBudget(text, source)
        found = islice(_find_records(_parse(text, source), "", 0, budget), _MOST_TABLES)
        tables = [_table(records, path, budget) for path, records in found]
    except RecursionError:
        raise InputError(f"{source} is nested too deeply; give a list of records") from None
    if not (tables := [table for table in tables if table.rows[0]]):
        raise InputError(f"{source} is JSON without a table in it; give a list of records")
    return sorted(tables, key=lambda table: -len(table.rows))


def _parse(text: str, source: str) -> Any:
    decoder = json.JSONDecoder(parse_int=float, parse_constant=str)
    try:
        try:
            return decoder.decode(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            one_record_a_line = ",\n".join(filter(str.strip, text.split("\n")))
            return decoder.decode(f"[{one_record_a_line}]")
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source}, line {error.lineno}: the JSON is broken or cut short ({error.msg}); "
            "mend it, or export it again"
        ) from None


def _find_records(
    node: Any, path: str, depth: int, budget: _CellBudget
) -> Iterator[tuple[str, list[Record]]]:
    if not node or not isinstance(node, _NESTED) or depth > _DEEPEST:
        return
    records = _from_list(node) if isinstance(node, list) else _from_object(node)
    while (
        records and (inner := _inner_list(records[0])) and (rows := _unnest(records, inner, budget))
    ):
        yield path, records
        records, path = rows, ".".join((path, *inner)).lstrip(".")
        node = records
    if records:
        yield path, records
    is_list = isinstance(node, list)
    if records and not (is_list and any(isinstance(v, list) for v in records[0].values())):
        return
    for key, child in node.items() if isinstance(node, dict) else enumerate(node[:_MOST_TABLES]):
        yield from _find_records(
            child, f"{path}.{str(key)[:LONGEST_NAME]}".lstrip("."), depth + 1, budget
        )


def _inner_list(record: Record) -> tuple[str, ...]:
    """The keys that lead to records within this one, such as each day's hours."""
    for key, value in record.items():
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return (key,)
        if isinstance(value, dict) and (deeper := _inner_list(value)):
            return (key, *deeper)
    return ()


def _unnest(records: list[Record], keys: tuple[str, ...], budget: _CellBudget) -> list[Record]:
    """The inner records, each with the fields of the one round it."""
    rows: list[Record] = []
    for record in records:
        inner: Any = record
        for key in keys:
            inner = inner.get(key) if isinstance(inner, dict) else None
        outer = _flatten(record, "", budget.source)
        items = (
            [item for item in inner if isinstance(item, dict)] if isinstance(inner, list) else []
        )
        budget.take("copied", (len(outer) + 1) * len(items))
        rows += [outer | item for item in items]
    return rows


def _from_list(items: list[Any], names: list[Any] | None = None) -> list[Record]:
    """Records, or rows with or without a header."""
    if all(isinstance(item, dict) for item in items):
        return items
    if not all(isinstance(item, list) for item in items):
        return []
    if not names and all(isinstance(item, str) for item in items[0]):
        is_header = not any(item[:1].isdigit() for item in items[0])
        names, items = (items[0], items[1:]) if is_header else (None, items)
    names = names or [f"column {n + 1}" for n in range(max(map(len, items), default=0))]
    names = list(map(str, names))
    return [dict(zip(names, item, strict=False)) for item in items]


def _from_object(node: Record) -> list[Record]:
    """A list for each column, rows beside their column names, or values keyed by time."""
    names = node.get("columns", node.get("fields"))
    if isinstance(names, list) and isinstance(node.get("data"), list):
        names = [name.get("name") if isinstance(name, dict) else name for name in names]
        records = _from_list(node["data"], names)
        if isinstance(index := node.get("index"), list):
            return [{"index": key, **record} for key, record in zip(index, records, strict=False)]
        return records
    if _keyed_by_time(node):
        return [
            {"time": key, **(value if isinstance(value, dict) else {"value": value})}
            for key, value in node.items()
        ]
    if all(isinstance(value, dict) and _keyed_by_time(value) for value in node.values()):
        by_time: dict[str, Record] = {}
        for name, values in islice(node.items(), MOST_COLUMNS + 1):
            for key, value in values.items():
                by_time.setdefault(key, {"index": key})[name] = value
        return list(by_time.values())
    columns = {
        name: values
        for name, values in node.items()
        if isinstance(values, list) and values and not isinstance(values[0], _NESTED)
    }
    height = max(map(len, columns.values()), default=0)
    columns = {name: values for name, values in columns.items() if len(values) == height}
    if len(columns) < 2:
        return []
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _keyed_by_time(node: Record) -> bool:
    return bool(node) and all(key[:1].isdigit() for key in node)


def _table(records: list[Record], path: str, budget: _CellBudget) -> Table:
    source = budget.source
    refuse_past(MOST_ROWS, len(records), "rows", source)
    names: dict[str, None] = {}
    body: list[Row] = []
    for record in records:  # one at a time, since a flat copy of them all doubles the memory
        cells = _flatten(record, "", source)
        if not cells.keys() <= names.keys():
            known = len(names)
            names |= dict.fromkeys(cells)
            refuse_past(MOST_COLUMNS, len(names), "columns", source)
            budget.take("laid out", (len(names) - known) * len(records))
        body.append(tuple([cells.get(name, "") for name in names]))
    rows: list[Row] = [tuple(names), *(row + ("",) * (len(names) - len(row)) for row in body)]
    lines = [1, *range(1, len(rows))]
    return Table(source, rows, lines, "JSON", sheet=path or None, line_word="record")


def _flatten(record: Record, prefix: str, source: str) -> dict[str, Cell]:
    cells: dict[str, Cell] = {}
    for key, value in record.items():
        if len(prefix) + len(key) > LONGEST_NAME:
            refuse_past(LONGEST_NAME, len(prefix) + len(key), "characters in a key", source)
        name = sys.intern(prefix + key) if prefix else key
        if isinstance(value, float):
            cells[name] = value
        elif isinstance(value, str):
            cells[name] = value.strip()
        elif isinstance(value, dict):
            cells.update(_flatten(value, f"{name}.", source))
            refuse_past(MOST_COLUMNS, len(cells), "columns", source)
        elif not isinstance(value, list):
            cells[name] = "" if value is None else json.dumps(value)
    return cells
