"""The network status of the IEEE 39-bus system with none, one and two units out.

ANDES simulates it, and is no dependency: run this with a Python that has `andes`, and with
`mpc-gms` on the path. The traces stay in the folder given.
"""

import csv
import json
import subprocess
import sys
from pathlib import Path

import andes
import numpy as np

# By the bus at which each unit stands.
UNITS_OUT = {"none-out": (), "one-out": (32,), "two-out": (32, 33)}
FAULT_BUS, FAULT_S, CLEARED_S, END_S = 16, 1.0, 1.1, 15.0
LINE_LIMIT_MW = 1000  # the case rates no line


def build(buses_out: tuple[int, ...]) -> andes.System:
    """The units left take up the lost output, in proportion to their spare rating."""
    case = andes.get_case("ieee39/ieee39_full.xlsx")
    system = andes.load(case, setup=False, no_output=True, default_config=True)
    system.add("Fault", {"bus": FAULT_BUS, "tf": FAULT_S, "tc": CLEARED_S, "xf": 1e-3})
    system.setup()
    units = system.PV
    is_out = np.isin(units.bus.v, buses_out)
    spare = np.where(is_out, 0, units.Sn.v / system.config.mva - units.p0.v)
    output = units.p0.v + units.p0.v[is_out].sum() * spare / spare.sum()
    for unit, power in zip(units.idx.v, output, strict=True):
        units.set("p0", unit, power, base="device")
    for bus in buses_out:
        machine = system.GENROU.find_idx("bus", [bus])[0]
        units.set_status(units.find_idx("bus", [bus])[0], 0)
        system.GENROU.set_status(machine, 0)
        # An idle governor cannot be initialised unless its valve may close.
        system.TGOV1N.set("VMIN", system.TGOV1N.find_idx("syn", [machine])[0], 0, base="device")
    if not system.PFlow.run():
        sys.exit(f"no power flow without {buses_out}")
    return system


def simulate(system: andes.System, path: Path) -> None:
    system.TDS.config.tf, system.TDS.config.no_tqdm = END_S, 1
    if not (system.TDS.run() and system.TDS.test_ok):
        sys.exit(f"the simulation of {path.stem} failed")
    series, machines, buses, lines = system.dae.ts, system.GENROU, system.Bus, system.Line
    columns = {"Time [s]": series.t}
    running = machines.u.v == 1
    for address in (*machines.delta.a[running], *machines.omega.a[running]):
        columns[system.dae.x_name[address]] = series.x[:, address]
    columns |= {system.dae.y_name[address]: series.y[:, address] for address in buses.v.a}
    phasors = series.y[:, buses.v.a] * np.exp(1j * series.y[:, buses.a.a])
    for n in np.flatnonzero(lines.trans.v == 0):
        ends = lines.bus1.v[n], lines.bus2.v[n]
        near, far = (phasors[:, buses.idx2uid(bus)] for bus in ends)
        current = (near - far) / (lines.r.v[n] + 1j * lines.x.v[n])
        columns["Flow {}-{} [MW]".format(*ends)] = system.config.mva * (near * current.conj()).real
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([list(columns), *np.column_stack(list(columns.values()))])


def column_flags(system: andes.System) -> list[str]:
    flags = [f"--column=Flow *=flow,{LINE_LIMIT_MW}"]
    for number, double_inertia in enumerate(system.GENROU.M.v, 1):  # on the system's base
        flags.append(f"--column=delta GENROU {number}=angle,{double_inertia / 2:g}")
        flags.append(f"--column=omega GENROU {number}=speed,{double_inertia / 2:g}")
    return flags


def eigenvalues(buses_out: tuple[int, ...]) -> np.ndarray:
    """Of the linearised system: a check on Prony analysis that never sees the traces."""
    system = build(buses_out)
    system.EIG.run()
    return np.asarray(system.EIG.mu)


def main(folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    paths = [folder / f"{name}.csv" for name in UNITS_OUT]
    for path in paths:
        system = build(UNITS_OUT[path.stem])
        simulate(system, path)
    command = ["mpc-gms", "network-status", *map(str, paths), *column_flags(system), "--shed=0"]
    subprocess.run([*command, f"--html={folder / 'status.html'}"], check=True)
    subprocess.run([*command, "--relative"], check=True)
    answer = json.loads(subprocess.check_output([*command, "--json"]))
    for case, buses_out in zip(answer["cases"], UNITS_OUT.values(), strict=True):
        poles = eigenvalues(buses_out)
        for mode in case["modes"]:
            found = complex(mode["real_per_s"], 2 * np.pi * mode["frequency_hz"])
            nearest = poles[np.argmin(abs(poles - found))]
            print(
                f"{case['name']}: Prony {mode['frequency_hz']:.3f} Hz, "
                f"{mode['damping_ratio']:.1%}; nearest eigenvalue "
                f"{nearest.imag / (2 * np.pi):.3f} Hz, {-nearest.real / abs(nearest):.1%}"
            )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
