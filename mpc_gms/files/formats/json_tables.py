"""The tables inside a JSON document, each named like a sheet by its path."""

import json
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
Record = dict[str, Any]


def read_json(text: str, source: str) -> list[Table]:
    """The longest table comes first. The first row of each is its header."""
    refuse_past(MOST_ROWS, text.count("{") + text.count("["), "objects and lists", source)
    refuse_past(MOST_CELLS, text.count(","), "cells", source)
    try:
        found = list(islice(_find_records(_parse(text, source), "", 0), _MOST_TABLES))
        tables = [_table(records, path, source) for path, records in found]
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


def _find_records(node: Any, path: str, depth: int) -> Iterator[tuple[str, list[Record]]]:
    if not node or not isinstance(node, _NESTED) or depth > _DEEPEST:
        return
    records = _from_list(node) if isinstance(node, list) else _from_object(node)
    while records and (inner := _inner_list(records[0])) and (rows := _unnest(records, inner)):
        yield path, records
        records, path = rows, ".".join((path, *inner)).lstrip(".")
        node = records
    if records:
        yield path, records
    is_list = isinstance(node, list)
    if records and not (is_list and any(isinstance(v, list) for v in records[0].values())):
        return
    for key, child in node.items() if isinstance(node, dict) else enumerate(node[:_MOST_TABLES]):
        yield from _find_records(child, f"{path}.{key}".lstrip("."), depth + 1)


def _inner_list(record: Record) -> tuple[str, ...]:
    """The keys that lead to records within this one, such as each day's hours."""
    for key, value in record.items():
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return (key,)
        if isinstance(value, dict) and (deeper := _inner_list(value)):
            return (key, *deeper)
    return ()


def _unnest(records: list[Record], keys: tuple[str, ...]) -> list[Record]:
    """The inner records, each with the fields of the one round it. Too many give none."""
    rows: list[Record] = []
    cells = 0
    for record in records:
        inner: Any = record
        for key in keys:
            inner = inner.get(key) if isinstance(inner, dict) else None
        outer = _flatten(record, "")
        items = (
            [item for item in inner if isinstance(item, dict)] if isinstance(inner, list) else []
        )
        if (cells := cells + len(outer) * len(items)) > MOST_CELLS:
            return []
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
    return [dict(zip(map(str, names), item, strict=False)) for item in items]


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


def _table(records: list[Record], path: str, source: str) -> Table:
    refuse_past(MOST_ROWS, len(records), "rows", source)
    flat = [_flatten(record, "") for record in records]
    names = tuple(dict.fromkeys(name for record in flat for name in record))
    refuse_past(MOST_COLUMNS, len(names), "columns", source)
    refuse_past(MOST_CELLS, len(names) * len(flat), "cells", source)
    rows: list[Row] = [names, *(tuple([record.get(n, "") for n in names]) for record in flat)]
    lines = [1, *range(1, len(rows))]
    return Table(source, rows, lines, "JSON", sheet=path or None, line_word="record")


def _flatten(record: Record, prefix: str) -> dict[str, Cell]:
    cells: dict[str, Cell] = {}
    for key, value in record.items():
        name = prefix + key
        if isinstance(value, float):
            cells[name] = value
        elif isinstance(value, str):
            cells[name] = value.strip()
        elif isinstance(value, dict):
            cells.update(_flatten(value, f"{name}."))
        elif not isinstance(value, list):
            cells[name] = "" if value is None else json.dumps(value)
    return cells
