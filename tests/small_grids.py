"""Small networks, and the load that they strand by a second, plainer linear program."""

import random
from math import radians

import numpy as np
from scipy.optimize import linprog

from mpc_gms.model.plant import Plant
from tests.small_plants import small_plant


def valley(**changes):
    """Bus 2 draws all 150 MW. Its line brings 100, so one of its two units must be in service."""
    units = {"far": (1, 400, 10), "A": (2, 60, 50), "B": (2, 60, 60)}
    given = {
        "name": "valley",
        "horizon_weeks": 12,
        "forecast": {"rows": [{"week": week, "peak_mw": 150} for week in range(1, 53)]},
        "units": [
            {"id": name, "bus": bus, "max_mw": mw, "marginal_cost": cost}
            for name, (bus, mw, cost) in units.items()
        ],
        "maintenance": [{"unit": name, "weeks": 2, "window": [1, 12]} for name in "AB"],
        "network": network([(1, 0), (2, 1)], [(1, 2, 0.1, 100)]),
    }
    return Plant.model_validate(given | changes)


def network(buses, branches, **more):
    keys = "from_bus", "to_bus", "reactance", "rating_mw", "tap", "shift_degrees", "in_service"
    return {
        "buses": [dict(zip(("id", "load_mw", "shunt_mw"), bus, strict=False)) for bus in buses],
        "branches": [dict(zip(keys, branch, strict=False)) for branch in branches],
        **more,
    }


def random_network(chance, size, typical_mw, **more):
    """With parallel and idle branches, taps, shifts, shunts and negative loads."""

    def sometimes(share, value, otherwise=0):
        return value if chance.random() < share else otherwise

    buses = [(1, 10)] + [
        (bus, sometimes(0.85, chance.uniform(0, 10), -1), sometimes(0.2, typical_mw / 50))
        for bus in range(2, size + 1)
    ]
    pairs = [(chance.randint(1, bus - 1), bus) for bus in range(2, size + 1)]
    pairs += [chance.sample(range(1, size + 1), 2) for _ in range(chance.randint(1, size))]
    branches = [
        (
            *pair,
            chance.uniform(0.05, 0.3),
            sometimes(0.9, typical_mw * chance.uniform(0.4, 1.5)),
            sometimes(0.2, 1.05, 1),
            sometimes(0.15, chance.uniform(-1, 1)),
            chance.random() < 0.95,
        )
        for pair in pairs
    ]
    return network(buses, branches, **more)


def small_grid(seed, objective="cost", units=3, weeks=6, buses=4, line_share=0.25, **more):
    plant, chance = small_plant(seed, objective, units, weeks), random.Random(seed)
    line_mw = line_share * sum(unit.max_mw for unit in plant.units)
    placed = [unit.model_copy(update={"bus": chance.randint(1, buses)}) for unit in plant.units]
    grid = random_network(chance, buses, line_mw, **more)
    return Plant.model_validate(dict(plant) | {"units": placed, "network": grid})


def least_shed_mw(network, load_mw, capacity_mw, out=()):
    """In angles, with every rating at once. Both arguments are by bus, in the network's order."""
    index, count = {bus.id: b for b, bus in enumerate(network.buses)}, len(load_mw)
    balance = np.hstack([np.zeros((count, count)), np.eye(count), np.eye(count)])
    owed, rows, most = np.maximum(load_mw, 0), [], []
    for one in (b for row, b in enumerate(network.branches) if b.in_service and row not in out):
        ends = np.zeros(3 * count)
        ends[[index[one.from_bus], index[one.to_bus]]] = 1, -1
        stiffness = network.base_mva / one.reactance / one.tap
        shifted = -stiffness * radians(one.shift_degrees)
        balance -= np.outer(ends[:count], stiffness * ends)
        owed = owed + ends[:count] * shifted
        if one.rating_mw:
            rows += [stiffness * ends, -stiffness * ends]
            most += [one.rating_mw - shifted, one.rating_mw + shifted]
    highs = [*(capacity_mw + np.maximum(-load_mw, 0)), *np.maximum(load_mw, 0)]
    bounds = [(None, None)] * count + [(0, high) for high in highs]
    cost = np.repeat([0, 0, 1], count)
    found = linprog(cost, rows or None, most or None, balance, owed, bounds)
    return found.fun if found.success else np.maximum(load_mw, 0).sum()
