"""A MATPOWER case file. Its matrices are read as text; its code is never run."""

import math
import re
from dataclasses import dataclass

from mpc_gms.files.importers.draft import (
    FITTED,
    NOT_FIRM,
    NOT_FIRM_REASON,
    Curve,
    Demand,
    Draft,
    costs,
    fit_curve,
)
from mpc_gms.files.tables import quoted
from mpc_gms.model.base import LARGEST_NUMBER, InputError

# Columns, counted from 0, with the names that MATPOWER's manual gives them.
_PD = 2
_GEN_STATUS, _PMAX, _PMIN, _RAMP_30 = 7, 8, 9, 18
_MODEL, _STARTUP, _NCOST, _COST = 0, 1, 3, 4
_PIECEWISE_LINEAR, _POLYNOMIAL = 1, 2
_HIGHEST_DEGREE = 10
_CELL = re.compile(r"""'(?:[^'\n]|'')*'|"[^"\n]*"|%.*|#.*|\.\.\..*|[;\]}]|[^\s,;\]}%]+""")


@dataclass(frozen=True)
class _Row:
    source: str
    matrix: str
    line: int
    cells: list[str]

    def fault(self, message: str) -> InputError:
        return InputError(f"{self.source}, line {self.line}: this row of {self.matrix} {message}")

    def number(self, column: int) -> float:
        if column >= len(self.cells):
            raise self.fault(f"has {len(self.cells)} columns; give at least {column + 1}")
        try:
            if abs(value := float(self.cells[column])) <= LARGEST_NUMBER:
                return value
        except ValueError:
            pass
        raise self.fault(f"has {quoted(self.cells[column])} in column {column + 1}; give a number")


def _opening(name: str) -> re.Pattern[str]:
    return re.compile(rf"(?m)(?:^|;)[ \t]*(?:\w+\.)?{name}[ \t]*=[ \t]*[\[{{]")


def is_matpower(text: str) -> bool:
    return _opening("gen").search(text.replace("\r", "\n")) is not None


def read_matpower(text: str, source: str) -> Draft:
    text = re.sub(r"\r\n?", "\n", text)
    generators, cost_rows, buses, fuels, labels = (
        _matrix(text, name, source) for name in ("gen", "gencost", "bus", "genfuel", "gen_name")
    )
    if cost_rows and len(cost_rows) < len(generators):
        raise cost_rows[-1].fault(f"is its last, but gen has {len(generators)}; give one for each")
    draft = Draft(source, "a MATPOWER case", "USD" if cost_rows else None)
    draft.assume("The network is dropped: every unit serves one demand.")
    if re.search(r"(?m)^[ \t]*\w+\.(gen|gencost|bus)\(", text):
        draft.assume("The file's code changes its matrices and was not run: check MW against kW.")
    names = [row.cells[0].strip("'\" ") for row in labels]
    if len(set(names)) != len(generators) or len(names) != len(generators):
        draft.assume("Units are named G1, G2 and so on by their row in gen.")
        names = [f"G{number}" for number in range(1, len(generators) + 1)]
    for index, (name, row) in enumerate(zip(names, generators, strict=True)):
        kind = [
            cell for rows in (fuels, labels) for r in rows[index : index + 1] for cell in r.cells
        ]
        if re.search(NOT_FIRM, " ".join(kind if fuels else kind[1:])):
            draft.leave_out(name, NOT_FIRM_REASON)
        elif row.number(_GEN_STATUS) <= 0:
            draft.leave_out(name, "their status is out of service")
        else:
            _add_unit(draft, name, row, cost_rows[index] if cost_rows else None)
    if (load_mw := math.fsum(row.number(_PD) for row in buses)) > 0:
        draft.demand = Demand(load_mw, load_mw, "the sum of the buses' load")
    return draft


def _add_unit(draft: Draft, name: str, row: _Row, cost: _Row | None) -> None:
    max_mw, min_mw = row.number(_PMAX), row.number(_PMIN)
    if min_mw < 0 < max_mw:
        draft.assume("A negative minimum output is taken as 0.")
    min_mw = max(min_mw, 0)
    has_ramp = len(row.cells) > _RAMP_30 and row.cells[_RAMP_30].lower() != "inf"
    ramp = (2 * row.number(_RAMP_30) or None) if has_ramp else None
    draft.add(
        name,
        row.line,
        max_mw,
        min_mw=min_mw,
        **costs(_curve(draft, cost, min_mw, max_mw) if cost else (0, 0, 0)),
        start_cost=cost.number(_STARTUP) if cost else None,
        ramp_up_mw_per_h=ramp,
        ramp_down_mw_per_h=ramp,
    )


def _curve(draft: Draft, row: _Row, min_mw: float, max_mw: float) -> Curve:
    model, count = row.number(_MODEL), int(row.number(_NCOST))
    if model == _PIECEWISE_LINEAR:
        draft.assume(FITTED)
        columns = range(_COST, _COST + 2 * count, 2)
        return fit_curve([(row.number(column), row.number(column + 1)) for column in columns])
    if model != _POLYNOMIAL or count > _HIGHEST_DEGREE + 1:
        raise row.fault(
            f"has model {model:g} with {count} terms; give 1 (points) or 2 (polynomial)"
        )
    terms = [row.number(_COST + column) for column in reversed(range(count))] + [0, 0, 0]
    if terms[2] >= 0 and not any(terms[3:]):
        return terms[0], terms[1], terms[2]
    draft.assume("A cost polynomial that is no convex quadratic is replaced by the nearest one.")
    outputs = [min_mw + (max_mw - min_mw) * step / 10 for step in range(11)]
    return fit_curve([(mw, sum(c * mw**power for power, c in enumerate(terms))) for mw in outputs])


def _matrix(text: str, name: str, source: str) -> list[_Row]:
    """The rows of `mpc.NAME = [...]`. A semicolon or the end of a line ends each."""
    opening = _opening(name).search(text)
    if not opening:
        return []
    first = text.count("\n", 0, opening.end()) + 1
    rows: list[_Row] = []
    cells: list[str] = []
    for number, line in enumerate(text[opening.end() :].split("\n"), first):
        for cell in (*_CELL.findall(line), ";"):
            if cell.startswith("..."):
                break
            if cell not in (";", "]", "}"):
                cells += [] if cell[0] in "%#" else [cell]
                continue
            if cells:
                rows.append(_Row(source, name, number, cells))
                cells = []
            if cell != ";":
                return rows
    raise InputError(f"{source}, line {first}: {name} is never closed; get the whole file again")
