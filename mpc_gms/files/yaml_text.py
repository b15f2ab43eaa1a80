"""YAML as text with line numbers.

Every scalar stays as written, and the model decides what is a number: YAML's own guesses would
turn the ids 007, 1.10 and NO into 7, 1.1 and False. The tree is built from the parser's events
without recursion, so that neither depth nor aliases can exhaust the machine.
"""

import logging
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from mpc_gms.files.formats.encoding import decode, doubts_about
from mpc_gms.files.formats.table import refuse_past
from mpc_gms.files.formats.workbook import SIGNATURES
from mpc_gms.files.located import Entries, Items
from mpc_gms.files.tables import read_bytes
from mpc_gms.model.base import InputError

MOST_BYTES = 20_000_000
MOST_VALUES = 2_000_000
DEEPEST = 16
_CHARACTERS_PER_VALUE = 50
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NOTHING = frozenset(("", "~", "null", "Null", "NULL"))
_ID_KEYS = frozenset(("id", "unit", "name", "first", "then"))
_INDENT = re.compile(r"^[ \t-]+", re.MULTILINE)
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ufffe\uffff]")

log = logging.getLogger(__name__)


def read_yaml(path: Path, mend: str = "write each as `key: value`") -> Entries:
    """The mapping that a file holds, or a refusal ending in `mend`.

    Its scalars are text, or None where they are left empty.
    """
    data, source = read_bytes(path), str(path)
    refuse_past(MOST_BYTES, len(data), "bytes", source)
    text, encoding = ("", "UTF-8") if data.startswith(SIGNATURES) else decode(data, source)
    root = _parse(text, source)
    if not isinstance(root, Entries):
        raise InputError(f"{source}, line 1: this file holds no YAML keys; {mend}")
    for note in doubts_about(encoding):
        log.warning("%s: %s", source, note)
    return root


def _parse(text: str, source: str) -> object:
    # Text that was pasted from a page has no-break spaces.
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(f"{source}, line {line}: this is not text; save the file as UTF-8 YAML")
    spaced = _INDENT.sub(lambda indent: indent[0].expandtabs(2), text) if "\t" in text else text
    builder = _Builder(source)
    try:
        for event in yaml.parse(spaced, Loader=_LOADER):
            builder.take(event)
    except yaml.MarkedYAMLError as error:
        raise InputError(_syntax_fault(error, text, source)) from None
    return builder.root


def _syntax_fault(error: yaml.MarkedYAMLError, text: str, source: str) -> str:
    lines = text.splitlines() or [""]
    line = min(error.problem_mark.line + 1 if error.problem_mark else 1, len(lines))
    mend = "check the indentation, brackets and quotes"
    if "\t" in lines[line - 1]:
        mend = "indent with spaces, not tabs"
    elif "escape" in str(error.problem) or "hexdecimal" in str(error.problem):
        mend = "put text that has backslashes in single quotes"
    elif error.context_mark and error.context_mark.line + 1 < line:
        mend += f" from line {error.context_mark.line + 1} on"
    return f"{source}, line {line}: this is not valid YAML ({error.problem}); {mend}"


@dataclass(slots=True)
class _Open:
    """A mapping or list that has begun and not yet ended."""

    node: Entries | Items
    anchor: str | None
    values_before: int
    depth: int = 1
    key: str | None = None


class _Builder:
    def __init__(self, source: str) -> None:
        self.source = source
        self.root: Any = None
        self.open: list[_Open] = []
        # Counted as if each alias were written out, which is what validation will walk.
        self.values = 0
        self.anchors: dict[str, tuple[Any, int, int]] = {}

    def take(self, event: Any) -> None:
        kind = type(event)
        line = event.start_mark.line + 1
        if kind is yaml.ScalarEvent:
            size = 1 + len(event.value) // _CHARACTERS_PER_VALUE
            self._count(size, line)
            if event.anchor:
                self.anchors[event.anchor] = event.value, size, 0
            is_nothing = event.value in _NOTHING and not event.style and self._may_be_empty(event)
            self._add(None if is_nothing else event.value, line)
        elif kind is yaml.MappingStartEvent or kind is yaml.SequenceStartEvent:
            self._nest(1, line)
            node = (Entries if kind is yaml.MappingStartEvent else Items)(self.source, line)
            self.open.append(_Open(node, event.anchor, self.values))
            self._count(1, line)
        elif kind is yaml.MappingEndEvent or kind is yaml.SequenceEndEvent:
            self._close(self.open.pop())
        elif kind is yaml.AliasEvent:
            if event.anchor not in self.anchors:
                name = event.anchor[:40]
                raise self._fault(line, f"no &{name} is complete before *{name}; define it above")
            value, size, depth = self.anchors[event.anchor]
            self._nest(depth, line)
            self._count(size, line)
            self._add(value, line)

    def _may_be_empty(self, event: yaml.ScalarEvent) -> bool:
        """Keys, ids and the items of lists may be the word null."""
        key = self.open[-1].key if self.open else ""
        return not event.value or (key is not None and key not in _ID_KEYS)

    def _count(self, values: int, line: int) -> None:
        self.values += values
        if self.values > MOST_VALUES:
            mend = "use fewer aliases, or move the units and tasks to tables"
            raise self._fault(line, f"the file expands to more than {MOST_VALUES:,} values; {mend}")

    def _nest(self, depth: int, line: int) -> None:
        if len(self.open) + depth > DEEPEST:
            raise self._fault(line, f"nested more than {DEEPEST} deep; check the brackets")
        if self.open:
            self.open[-1].depth = max(self.open[-1].depth, depth + 1)

    def _close(self, ended: _Open) -> None:
        self._nest(ended.depth, ended.node.line)
        if isinstance(ended.node, Entries) and "<<" in ended.node:
            self._merge(ended.node)
        if ended.anchor:
            self.anchors[ended.anchor] = ended.node, self.values - ended.values_before, ended.depth
        self._add(ended.node, ended.node.line)

    def _merge(self, entries: Entries) -> None:
        merged = entries.pop("<<")
        for other in merged if isinstance(merged, list) else [merged]:
            if not isinstance(other, Entries):
                raise self._fault(entries.lines["<<"], "<< takes a mapping; write <<: *name")
            for key, value in other.items():
                if key not in entries:
                    entries[key], entries.lines[key] = value, other.lines[key]

    def _add(self, value: Any, line: int) -> None:
        if not self.open:
            if self.root is None:
                self.root = value
            elif value is not None:
                raise self._fault(line, "a second document begins; keep one plant in each file")
            return
        parent = self.open[-1]
        if isinstance(parent.node, Items):
            parent.node.append(value)
            parent.node.lines.append(line)
        elif parent.key is not None:
            parent.node[parent.key] = value
            parent.key = None
        elif not isinstance(value, str):
            raise self._fault(line, "a key must be a name; check the brackets and colons")
        elif value in parent.node:
            first = parent.node.lines[value]
            raise self._fault(
                line, f"{value[:40]!r} is given twice, first on line {first}; keep one"
            )
        else:
            parent.key = value
            parent.node.lines[value] = line

    def _fault(self, line: int, message: str) -> InputError:
        return InputError(f"{self.source}, line {line}: {message}")
