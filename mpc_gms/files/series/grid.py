"""The rows of a table that hold data, under their headings."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from mpc_gms.files.headers import Header, read_header, without_asides, words
from mpc_gms.files.numbers import is_missing
from mpc_gms.files.tables import Cell, Column, Table, quoted
from mpc_gms.model.base import InputError
from mpc_gms.model.suggestions import did_you_mean, in_brief

_SAMPLE_SIZE = 200
Item = TypeVar("Item")


@dataclass(frozen=True)
class Heading:
    """A column's name. `labels` are its cells in the header's other rows, such as a unit."""

    index: int
    name: str
    labels: tuple[str, ...] = ()

    def __str__(self) -> str:
        return quoted(self.name)

    @property
    def spellings(self) -> list[str]:
        return [self.name, *self.labels, *(f"{label} {self.name}" for label in self.labels)]

    @property
    def header(self) -> Header:
        return read_header(self.name)

    @property
    def words(self) -> frozenset[str]:
        return self.header.words


@dataclass(frozen=True)
class Grid:
    """The `rows` of a table that hold a series, and the title above them."""

    table: Table
    headings: list[Heading]
    rows: Sequence[int]
    title: str = ""

    def column(self, heading: Heading) -> Column:
        return self.table.column(heading.index, heading.name, self.rows)

    def sample(self, heading: Heading) -> list[Cell]:
        """Cells from all over the column, less the missing ones."""
        cells = self.table.column(heading.index, heading.name, spread(self.rows)).cells
        return [cell for cell in cells if not is_missing(cell)]

    def find(self, name: str, field: str) -> Heading:
        """The column that the user means, forgiving case, spacing and a unit left off."""
        for form in (str.strip, words, without_asides):
            wanted = form(name)
            for with_labels in (False, True):
                found = [
                    heading
                    for heading in self.headings
                    if wanted in map(form, heading.spellings if with_labels else [heading.name])
                ]
                if wanted and len(found) == 1:
                    return found[0]
                if wanted and found:
                    raise InputError(
                        f"{self.table.name}: {quoted(name)} could be any of {in_brief(found)}; "
                        "give one name in full",
                        field=field,
                    )
        hint = did_you_mean(name[:200], (heading.name for heading in self.headings), "")
        raise InputError(
            f"{self.table.name} has no column {quoted(name)}; "
            + (f"{hint} It has" if hint else "name one of")
            + f" {in_brief(self.headings)}",
            field=field,
        )


def spread(items: Sequence[Item]) -> list[Item]:
    """A sample at uneven strides, so that it cannot fall into step with hours or zones."""
    if len(items) <= _SAMPLE_SIZE:
        return list(items)
    golden = (5**0.5 - 1) / 2
    return [
        items[at] for at in sorted({int(n * golden % 1 * len(items)) for n in range(_SAMPLE_SIZE)})
    ]


def mostly(test: Callable[[Cell], object], cells: Sequence[Cell]) -> bool:
    """Whether more than half of the cells pass the test."""
    return 2 * sum(bool(test(cell)) for cell in cells) > len(cells)
