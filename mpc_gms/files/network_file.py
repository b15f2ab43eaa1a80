"""The buses and branches of a MATPOWER case."""

import math
from pathlib import Path

from mpc_gms.files.fleet.references import NetworkFile, existing
from mpc_gms.files.formats.encoding import decode
from mpc_gms.files.formats.matpower import Case, Matrix, read_case, refuse_mat_file
from mpc_gms.files.formats.table import refuse_past
from mpc_gms.files.located import Entries, Items
from mpc_gms.files.tables import read_bytes
from mpc_gms.files.validation import validated
from mpc_gms.model.base import InputError
from mpc_gms.model.network import MOST_BRANCHES, MOST_BUSES, Network

# Columns, counted from 0. The ratings are RATE_A.
_BUS = {"id": 0, "type": 1, "load_mw": 2, "shunt_mw": 4}
_BRANCH = {"from_bus": 0, "to_bus": 1, "reactance": 3, "rating_mw": 5, "tap": 8}
_BRANCH |= {"shift_degrees": 9, "status": 10}
_ISOLATED = 4


def network_named(plant_path: Path, reference: Entries) -> Network:
    """The network of the case that a plant file names."""
    options, path = validated(NetworkFile, reference), existing(plant_path, reference)
    data, source = read_bytes(path), str(path)
    refuse_mat_file(data, source)
    network = read_network(read_case(decode(data, source)[0], source))
    if not options.n_minus_1:
        return network
    given = Entries(reference.source, reference.lines.get("n_minus_1", reference.line))
    given.update(dict(network), n_minus_1=True)
    return validated(Network, given)


def read_network(case: Case) -> Network:
    """Every row is kept, in service or not, so that a branch has the number that the case gives."""
    bus, branch = case.matrix("bus"), case.matrix("branch")
    if not bus.rows or not isinstance(case.fields.get("branch"), Matrix):
        lacks = "branch" if bus.rows else "bus"
        raise InputError(f"{case.source} has no matrix mpc.{lacks}; give a whole MATPOWER case")
    for name in (name for name in ("baseMVA", "bus", "branch") if name in case.not_run):
        raise InputError(
            f"{case.source}, line {case.not_run[name][0]}: this code changes {name}, and code is "
            "not run; write its result with savecase"
        )
    refuse_past(MOST_BUSES, len(bus.rows), "buses", case.source)
    refuse_past(MOST_BRANCHES, len(branch.rows), "branches", case.source)
    buses, branches = _rows(bus, _BUS), _rows(branch, _BRANCH)
    for row in buses:
        row["in_service"] = row.pop("type") != _ISOLATED
    for row in branches:
        row["in_service"] = row.pop("status") != 0
        row["tap"] = row["tap"] or 1
        row["rating_mw"] = 0 if row["rating_mw"] == math.inf else row["rating_mw"]
    given = Entries(case.source, bus.lines[0])
    given.update(buses=Items.of(buses), branches=Items.of(branches) if branches else [])
    if "baseMVA" in case.fields:
        given["base_mva"] = case.fields["baseMVA"]
    return validated(Network, given)


def _rows(matrix: Matrix, columns: dict[str, int]) -> list[Entries]:
    rows = [Entries(matrix.source, line) for line in matrix.lines]
    for n, row in enumerate(rows):
        row.update((key, matrix.number(n, column)) for key, column in columns.items())
    return rows
