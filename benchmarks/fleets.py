"""Seeded fleets of any size, with a plan that keeps every rule and the reserve.

That plan is drawn first. The windows, the crew and the demand are then fitted around it.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mpc_gms.model.plant import Objective, Plant

WEEKS = 52
RESERVE_SHARE = 0.08
DERATED_SHARE, INSPECTED_SHARE = 0.06, 0.12

Record = dict[str, Any]


class Technology(NamedTuple):
    name: str
    share: float  # of the stations
    size_mw: tuple[int, int]
    least_share: float
    cost_per_mwh: tuple[float, float]
    start_cost_per_mw: float
    outage_weeks: tuple[int, int]
    forced_outage_rate: float


TECHNOLOGIES = (
    Technology("nuclear", 0.04, (700, 1100), 0.7, (8, 12), 900, (5, 8), 0.04),
    Technology("coal", 0.24, (200, 660), 0.4, (20, 34), 220, (4, 7), 0.07),
    Technology("ccgt", 0.27, (180, 480), 0.45, (28, 46), 90, (2, 5), 0.04),
    Technology("hydro", 0.12, (30, 160), 0.1, (4, 16), 5, (2, 4), 0.01),
    Technology("oil", 0.08, (60, 200), 0.3, (60, 95), 110, (2, 4), 0.08),
    Technology("turbine", 0.25, (25, 140), 0.3, (55, 110), 30, (1, 3), 0.06),
)


def fleet(units: int, seed: int = 0, objective: Objective = "cost") -> Plant:
    """A plant to plan from the first week of a year. The objective changes nothing else."""
    chance = np.random.default_rng([units, seed])
    stations = _stations(units, chance)
    members = [unit for _, station in stations for unit in station]
    season = _season(chance)
    installed_mw = sum(unit["max_mw"] for unit in members)
    draft = _Draft(0.75 * installed_mw * season)
    tasks = []
    for kind, station in sorted(stations, key=lambda entry: -entry[1][0]["max_mw"]):
        busy = np.zeros(WEEKS, bool)
        for unit in station:
            for task in _tasks(kind, unit, chance):
                start = draft.place(task, task.get("derate_mw", unit["max_mw"]), busy)
                tasks.append({**task, "window": _window(start, task["weeks"], chance)})
    highest_mw = ((installed_mw - draft.out_mw) / season).min() / (1 + RESERVE_SHARE)
    return Plant.model_validate(
        {
            "name": f"{objective}{units}-{seed}",
            "objective": objective,
            "forecast": {"rows": _forecast(0.97 * highest_mw * season, chance)},
            "crew": float(np.ceil(1.05 * draft.crew.max())),
            "reserve": {"share_of_peak": RESERVE_SHARE},
            "units": members,
            "maintenance": tasks,
            "limits": [
                {"name": f"station {n}", "units": [unit["id"] for unit in station], "at_most": 1}
                for n, (_, station) in enumerate(stations)
                if len(station) > 1
            ],
        }
    )


class _Draft:
    """A plan built greedily, which levels both the reserve and the crew."""

    def __init__(self, peak_mw: NDArray[np.float64]) -> None:
        self._peak_mw = peak_mw
        self.out_mw, self.crew = np.zeros((2, WEEKS))

    def place(self, task: Record, lost_mw: float, station_busy: NDArray[np.bool_]) -> int:
        pressure = self._peak_mw + self.out_mw + 12 * self.crew + 1e12 * station_busy
        start = int(np.convolve(pressure, np.ones(task["weeks"]), "valid").argmin())
        during = slice(start, start + task["weeks"])
        assert not station_busy[during].any(), "a station's work always fits in a year"
        station_busy[during] = True
        self.out_mw[during] += lost_mw
        self.crew[during] += task["crew"]
        return start


def _stations(units: int, chance: np.random.Generator) -> list[tuple[Technology, list[Record]]]:
    stations: list[tuple[Technology, list[Record]]] = []
    left = units
    while left:
        kind = TECHNOLOGIES[chance.choice(len(TECHNOLOGIES), p=[t.share for t in TECHNOLOGIES])]
        most = 2 if kind.name == "nuclear" else 3 if kind.name == "coal" else 4
        count = min(int(chance.integers(1, most + 1)), left)
        size_mw, cost = int(chance.integers(*kind.size_mw)), chance.uniform(*kind.cost_per_mwh)
        names = [f"{kind.name}{len(stations)}-{n + 1}" for n in range(count)]
        # Sister units are of one size, but have aged differently.
        costs = cost * chance.uniform(0.97, 1.03, count)
        pairs = zip(names, costs.tolist(), strict=True)
        stations.append((kind, [_unit(name, kind, size_mw, own) for name, own in pairs]))
        left -= count
    return stations


def _unit(name: str, kind: Technology, size_mw: int, cost_per_mwh: float) -> Record:
    return {
        "id": name,
        "max_mw": size_mw,
        "min_mw": round(kind.least_share * size_mw),
        "no_load_cost": round(0.12 * cost_per_mwh * size_mw, 1),
        "marginal_cost": round(0.8 * cost_per_mwh, 2),
        "quadratic_cost": round(0.08 * cost_per_mwh / size_mw, 6),
        "start_cost": kind.start_cost_per_mw * size_mw,
        "forced_outage_rate": kind.forced_outage_rate,
        "must_run": kind.name == "nuclear",
        "quick_start": kind.name in ("hydro", "turbine"),
        "initially_on": kind.name not in ("oil", "turbine"),
    }


def _tasks(kind: Technology, unit: Record, chance: np.random.Generator) -> list[Record]:
    weeks = int(chance.integers(*kind.outage_weeks, endpoint=True))
    team = 4 + unit["max_mw"] // 40
    overhaul = {
        "unit": unit["id"],
        "weeks": weeks,
        "crew": [team if week < 0.7 * weeks else team // 2 for week in range(weeks)],
        "cost_per_week": 300 * unit["max_mw"],
    }
    extra = {"unit": unit["id"], "crew": team // 2, "cost_per_week": 100 * unit["max_mw"]}
    luck = chance.random()
    if luck < DERATED_SHARE:
        derate = {"id": f"{unit['id']} auxiliaries", "weeks": 2, "derate_mw": unit["max_mw"] // 4}
        return [overhaul, extra | derate]
    if luck < DERATED_SHARE + INSPECTED_SHARE:
        return [overhaul, extra | {"id": f"{unit['id']} inspection", "weeks": 1}]
    return [overhaul]


def _window(start: int, weeks: int, chance: np.random.Generator) -> tuple[int, int]:
    if chance.random() < 0.4:
        return 1, WEEKS
    before, after = chance.integers(3, 16, 2).tolist()
    return max(start + 1 - before, 1), min(start + weeks + after, WEEKS)


def _season(chance: np.random.Generator) -> NDArray[np.float64]:
    """Each week's peak as a share of the year's: high in winter and summer, and one more so."""
    angle = 2 * np.pi * (np.arange(WEEKS) - 2) / WEEKS
    shape = 1 + 0.08 * np.cos(2 * angle) + chance.uniform(-0.07, 0.07) * np.cos(angle)
    shape += chance.normal(0, 0.012, WEEKS)
    return np.asarray(shape / shape.max())


def _forecast(peak_mw: NDArray[np.float64], chance: np.random.Generator) -> list[Record]:
    mean_mw = peak_mw * chance.uniform(0.68, 0.76, WEEKS)
    wind_mw = peak_mw.max() * chance.uniform(0.01, 0.08, WEEKS)
    return [
        {"week": t + 1, "peak_mw": peak, "mean_mw": mean, "wind_mw": wind}
        for t, (peak, mean, wind) in enumerate(np.round([peak_mw, mean_mw, wind_mw], 1).T.tolist())
    ]
