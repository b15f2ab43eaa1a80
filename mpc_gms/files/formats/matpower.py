"""A MATPOWER case file, by the rules of MATLAB's own syntax. Its code is never run."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from mpc_gms.files.formats.arithmetic import evaluate
from mpc_gms.files.formats.table import MOST_CELLS, Cell, quoted, refuse_past
from mpc_gms.model.base import InputError

# Columns that hold MW or MVAr, counted from 1, by the names that `idx_bus` and `idx_gen` give.
_COLUMNS = {
    "bus": {"PD": 3, "QD": 4, "GS": 5, "BS": 6},
    "gen": {"PG": 2, "QG": 3, "QMAX": 4, "QMIN": 5, "PMAX": 9, "PMIN": 10},
    "branch": {"BR_R": 3, "BR_X": 4, "BR_B": 5, "RATE_A": 6, "RATE_B": 7, "RATE_C": 8},
}
_VERSION_1 = ("baseMVA", "bus", "gen", "branch", "areas", "gencost")
_LONGEST_STATEMENT = 200
# Each may pass over a whole matrix.
MOST_CHANGES = 100
# After a value, with no space between, an apostrophe transposes and opens no text.
_TOKEN = re.compile(
    r"""(?P<space>[ \t]+|\.\.\.[^\n]*\n?)|(?P<comment>[%\#][^\n]*)
    |(?P<text>(?<![\w)\]}.'])'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+")
    |(?P<word>(?:[\w]|\.(?!\.\.)|(?<=[0-9.][eEdD])[-+])++)|(?P<sign>.|\n)""",
    re.VERBOSE,
)
_BLOCK_MARK = re.compile(r"[ \t]*[%#]([{}])[ \t]*")
_CLOSING = {"[": "]", "{": "}", "(": ")"}


@dataclass(frozen=True)
class Matrix:
    """A matrix or a cell array. A cell is a number, or else text: a string, or code."""

    source: str
    name: str
    rows: list[list[Cell]]
    lines: list[int]

    def fault(self, row: int, message: str) -> InputError:
        place = f"{self.source}, line {self.lines[row]}"
        return InputError(f"{place}: this row of {self.name} {message}")

    def number(self, row: int, column: int) -> float:
        """Both count from 0. It may be infinite."""
        cells = self.rows[row]
        if column >= len(cells):
            raise self.fault(row, f"has {len(cells)} columns; give at least {column + 1}")
        if isinstance(cell := cells[column], str) or cell != cell:
            raise self.fault(row, f"has {quoted(cell)} in column {column + 1}; give a number")
        return cell


@dataclass
class Case:
    """`fields` are as in `mpc.bus` and `mpc.baseMVA`. `not_run` gives, for each field, the lines of
    code that would change it and that were not applied."""

    source: str
    fields: dict[str, Matrix | Cell] = field(default_factory=dict)
    not_run: dict[str, list[int]] = field(default_factory=dict)

    def matrix(self, name: str) -> Matrix:
        """Without rows, if the case has none of that name."""
        found = self.fields.get(name)
        return found if isinstance(found, Matrix) else Matrix(self.source, name, [], [])


class _Token(NamedTuple):
    kind: str
    text: str
    line: int
    after_space: bool


def refuse_mat_file(data: bytes, source: str) -> None:
    """Only a case's text is read."""
    if data.startswith(b"MATLAB"):
        raise InputError(f"{source} is a binary MAT-file; write it as a .m file with savecase")


def is_case(text: str) -> bool:
    """Whether the text assigns a matrix of generators."""
    return re.search(r"(?<![^\r\n;,])[ \t]*+(\w++\.)?gen[ \t]*=[ \t]*\[", text) is not None


def read_case(text: str, source: str) -> Case:
    """Each field's last value. Sums, and statements that scale whole columns, are worked out."""
    case, variables, struct, depth = Case(source), dict[str, float](), None, 0
    tokens, changes = _tokens(re.sub(r"\r\n?", "\n", text), source), 0
    for head, matrix in _statements(tokens, source):
        # Spaces count only between two words.
        code = head[0].text + "".join(
            " " * (before.kind == token.kind == "word") + token.text
            for before, token in pairwise(head)
        )
        if found := re.match(r"function(?: (\w+)=)?", code):
            if case.fields:  # a helper of the case's own
                break
            struct = found[1]
        elif re.match(r"(if|for|while|switch|try)\b", code):
            depth += 1
        elif re.fullmatch(r"end(if|for|while|switch)?", code):
            depth = max(depth - 1, 0)
        elif found := re.match(r"(?:(\w+)\.)?([\w.]+)(=(?!=)|[({].*?=)(.*)", code, re.DOTALL):
            owner, name, how, value = found.groups()
            is_field = owner == (struct or owner) if owner else not struct and name in _VERSION_1
            changes += is_field and ":" in how
            refuse_past(MOST_CHANGES, changes, "statements that change whole columns", source)
            if not is_field:
                variables.pop(name, None)
                if not owner and not depth and (number := _scalar(value, case, variables)):
                    variables[name] = number
            elif depth or not _assign(case, name, how, value, matrix, variables):
                case.not_run.setdefault(name, []).append(head[0].line)
    return case


def _assign(
    case: Case, name: str, how: str, value: str, matrix: Matrix | None, variables: dict[str, float]
) -> bool:
    if how != "=":
        return _scale(case, name, how, value, variables)
    if matrix and value in ("", "'"):
        rows, lines = matrix.rows, matrix.lines
        if value and rows:
            rows = [list(column) for column in zip(*rows, strict=False)]
            lines = lines[:1] * len(rows)
        case.fields[name] = Matrix(case.source, name, rows, lines)
    elif re.fullmatch(r"'[^']*'|\"[^\"]*\"", value):
        case.fields[name] = value[1:-1]
    elif not matrix and (number := _scalar(value, case, variables)) is not None:
        case.fields[name] = number
    else:
        return False
    return True


def _scale(case: Case, name: str, how: str, value: str, variables: dict[str, float]) -> bool:
    """`mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3`, as cases in kW or ohms end."""
    how, value = how.replace(" ", ","), value.replace(" ", ",")
    target = re.fullmatch(r"\(:,\[?([\w,]+)\]?\)=", how)
    same = re.fullmatch(
        rf"(?:\w+\.)?{re.escape(name + how[:-1])}\.?([*/])([\w.]+(?:e-\d+)?|\(.*\))", value
    )
    factor = same and _scalar(f"1{same[1]}{same[2]}", case, variables)
    if not target or not factor:
        return False
    names = target[1].split(",")
    columns = {int(n[:9]) if n.isdecimal() else _COLUMNS.get(name, {}).get(n, 0) for n in names}
    if 0 in columns:
        return False
    for cells in case.matrix(name).rows:
        for column in (column - 1 for column in columns if column <= len(cells)):
            if not isinstance(cell := cells[column], str):
                cells[column] = cell * factor
    return True


def _scalar(code: str, case: Case, variables: dict[str, float]) -> float | None:
    def known(found: re.Match[str]) -> str:
        value = case.fields.get(found[1])
        if found[2] and isinstance(value, Matrix) and value.rows:
            column = 10 if found[2] == "BASE_KV" else int(found[2])
            value = value.rows[0][column - 1] if column <= len(value.rows[0]) else None
        return f"({value!r})" if isinstance(value, float) else "?"

    plain = re.sub(r"\b[A-Za-z]\w*\.([A-Za-z]\w*)(?:\(1,(BASE_KV|[1-9]\d?)\))?", known, code)
    return evaluate(plain, variables)


def _tokens(text: str, source: str) -> Iterator[_Token]:
    lines, depth = text.split("\n"), 0
    for number, content in enumerate(lines):
        mark = _BLOCK_MARK.fullmatch(content)
        if mark or depth:
            depth = max(depth + (0 if not mark else 1 if mark[1] == "{" else -1), 0)
            lines[number] = ""
    line, after_space = 1, False
    for count, found in enumerate(_TOKEN.finditer("\n".join([*lines, ""]))):
        refuse_past(MOST_CELLS, count, "cells", source)
        if found.lastgroup not in ("space", "comment"):
            yield _Token(found.lastgroup or "", found[0], line, after_space)
        line, after_space = line + found[0].endswith("\n"), found.lastgroup == "space"


def _statements(
    tokens: Iterator[_Token], source: str
) -> Iterator[tuple[list[_Token], Matrix | None]]:
    """Each statement's tokens, and apart from them the matrix that follows its equals sign."""
    head: list[_Token] = []
    matrix, depth = None, 0
    for token in tokens:
        if token.text in "[{" and not depth and len(head) > 1 and head[-1].text == "=":
            matrix = _matrix(tokens, token, head[-2].text.rpartition(".")[2], source)
        elif token.text == "\n" or (token.text in ";," and not depth):
            if head:
                yield head, matrix
            head, matrix, depth = [], None, 0
        elif len(head) < _LONGEST_STATEMENT:
            depth = max(depth + (token.text in _CLOSING) - (token.text in _CLOSING.values()), 0)
            head.append(token)


def _matrix(tokens: Iterator[_Token], opening: _Token, name: str, source: str) -> Matrix:
    """A semicolon or the end of a line ends a row. `1 -2` is two cells, and `1 - 2` is one."""
    matrix, depth = Matrix(source, name, [], []), 0
    row: list[_Token] = []
    for token in tokens:
        is_last = not depth and token.text == _CLOSING[opening.text]
        if is_last or (not depth and token.text in ";\n"):
            if cells := _cells(row):
                matrix.rows.append(cells)
                matrix.lines.append(token.line)
            if is_last:
                return matrix
            row = []
        else:
            depth = max(depth + (token.text in _CLOSING) - (token.text in _CLOSING.values()), 0)
            row.append(token)
    place = f"{source}, line {opening.line}"
    raise InputError(f"{place}: {name[:40]} is never closed; get the whole file again")


def _cells(row: list[_Token]) -> list[Cell]:
    cells: list[list[str]] = [[]]
    depth = 0
    for token, following in zip(row, [*row[1:], None], strict=False):
        is_operator = token.text in "*/^" or (
            token.text in "+-" and following is not None and following.after_space
        )
        is_awaited = bool(cells[-1]) and cells[-1][-1] in "+-*/^"
        if not depth and token.text == ",":
            cells.append([])
            continue
        if not depth and token.after_space and not is_operator and not is_awaited:
            cells.append([])
        depth += (token.text in _CLOSING) - (token.text in _CLOSING.values())
        cells[-1].append(token.text)
    return [_cell("".join(parts)) for parts in cells if parts]


def _cell(code: str) -> Cell:
    if code[0] in "'\"":
        return code[1:-1].replace(2 * code[0], code[0]).strip()
    try:
        return float(code)
    except ValueError:
        return code if (value := evaluate(code, {})) is None else value
