"""Mappings and lists that remember where they were written, so that a fault can name its line."""

from collections.abc import Sequence
from typing import Any, Self

Step = str | int


class Entries(dict[str, Any]):
    """A YAML mapping or a table's row."""

    def __init__(self, source: str, line: int, line_word: str = "line") -> None:
        self.source = source
        self.line = line
        self.line_word = line_word
        self.lines: dict[str, int] = {}


class Items(list[Any]):
    """A YAML list or a table's rows."""

    def __init__(self, source: str, line: int, line_word: str = "line") -> None:
        self.source = source
        self.line = line
        self.line_word = line_word
        self.lines: list[int] = []

    @classmethod
    def of(cls, rows: Sequence[Entries]) -> Self:
        """A list of one or more rows from the same file."""
        items = cls(rows[0].source, rows[0].line, rows[0].line_word)
        items.extend(rows)
        items.lines = [row.line for row in rows]
        return items


def place_of(root: Entries, path: Sequence[Step] = ()) -> str:
    """`plant.yaml, line 12`: the place of what `path` leads to, or of the last thing on its way."""
    within: Entries | Items = root
    line = root.line
    node: Any = root
    for step in path:
        if not holds(node, step):
            break
        if isinstance(node, Entries):
            within, line = node, node.lines.get(str(step), node.line)
        elif isinstance(node, Items):
            within, line = node, node.lines[int(step)]
        node = node[step]
    return f"{within.source}, {within.line_word} {line}"


def holds(node: object, step: Step) -> bool:
    """Whether a mapping has this key, or a list this index."""
    if isinstance(node, list):
        return isinstance(step, int) and step < len(node)
    return isinstance(node, dict) and step in node
