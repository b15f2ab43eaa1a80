"""Rows of text in as much memory as their file: an object for each cell takes ten times it."""

from array import array
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import overload

_BLOCK_ROWS = 128
# No cell holds it: text with a zero byte is refused when it is decoded.
_JOINT = "\0"
TextRow = tuple[str, ...]


class PackedRows(Sequence[TextRow]):
    """Each block of rows keeps one string for each of its columns."""

    def __init__(self) -> None:
        self.cell_count = 0
        self._widths = array("i")
        self._blocks: list[list[str]] = []
        self._unpacked: list[TextRow] = []
        self._open: tuple[int, list[TextRow]] = (-1, [])

    def append(self, row: TextRow) -> None:
        self._unpacked.append(row)
        self._widths.append(len(row))
        if len(self._unpacked) == _BLOCK_ROWS:
            self._blocks.append(list(map(_JOINT.join, zip_longest(*self._unpacked, fillvalue=""))))
            self.cell_count += _BLOCK_ROWS * len(self._blocks[-1])
            self._unpacked = []

    def __len__(self) -> int:
        return len(self._widths)

    @overload
    def __getitem__(self, index: int) -> TextRow: ...
    @overload
    def __getitem__(self, index: slice) -> list[TextRow]: ...
    def __getitem__(self, index: int | slice) -> TextRow | list[TextRow]:
        if isinstance(index, slice):
            return [self[at] for at in range(len(self))[index]]
        width = self._widths[index]
        block, within = divmod(index if index >= 0 else index + len(self), _BLOCK_ROWS)
        if block == len(self._blocks):
            return self._unpacked[within]
        number, rows = self._open
        if block != number:
            rows = list(zip(*(column.split(_JOINT) for column in self._blocks[block]), strict=True))
            self._open = block, rows
        return rows[within][:width]

    def column(self, index: int, rows: Iterable[int]) -> list[str]:
        cells: list[str] = []
        first = stop = 0
        own: list[str] = []
        for row in rows:
            if not first <= row < stop:
                first = row - row % _BLOCK_ROWS
                stop, own = first + _BLOCK_ROWS, self._cells(row // _BLOCK_ROWS, index)
            cells.append(own[row - first])
        return cells

    def _cells(self, block: int, index: int) -> list[str]:
        if block == len(self._blocks):
            return [row[index] if index < len(row) else "" for row in self._unpacked]
        if index >= len(self._blocks[block]):
            return [""] * _BLOCK_ROWS
        cells = self._blocks[block][index].split(_JOINT)
        shared: dict[str, str] = {}  # names and dates repeat, and need one object each
        return list(map(shared.setdefault, cells, cells))
