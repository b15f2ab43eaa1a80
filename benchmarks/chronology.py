"""Plans of ieee-rts, lived through hour by hour with units that trip and are repaired.

It checks a plan's expected figures by Monte Carlo. Then it adds what the objective leaves out,
start costs and minimum loads, and asks whether the gain over the weekly `cost` plan stands.
"""

import argparse

import numpy as np

from benchmarks.runs import START, print_head, print_row
from mpc_gms import load_plant, plan
from mpc_gms.model.plan import Plan
from mpc_gms.model.plant import Plant, Reserve

HOURS = 52 * 168
REPAIR_HOURS = 50
RESERVE_SHARES = 0, 0.1, 0.2, 0.3


class Fleet:
    """Its units in merit order, as columns."""

    def __init__(self, plant: Plant) -> None:
        def price(unit):
            return np.polyval(plant.cost_curve(unit)[::-1], unit.max_mw) / unit.max_mw

        self.units = sorted(plant.units, key=price)
        self.price = np.array([price(unit) for unit in self.units])
        self.load_mw = np.concatenate([week.load_mw for week in plant.hours.weeks])[:HOURS]
        self.unserved_price = plant.prices.unserved_energy

    def column(self, key: str) -> np.ndarray:
        return np.array([[getattr(unit, key)] for unit in self.units], float)

    def in_service(self, found: Plan) -> np.ndarray:
        there = np.ones((len(self.units), HOURS), bool)
        for outage in found.outages:
            first, last = ((day - START.monday).days for day in (outage.first_day, outage.last_day))
            there[
                [unit.id for unit in self.units].index(outage.unit), 24 * first : 24 * last + 24
            ] = False
        return there

    def sound(self, chance: np.random.Generator) -> np.ndarray:
        """One year of each unit's spells of running and of repair."""
        sound = np.ones((len(self.units), HOURS), bool)
        for row, unit in zip(sound, self.units, strict=True):
            rate = unit.forced_outage_rate
            is_up, hour = chance.random() >= rate, 0
            while rate and hour < HOURS:
                spell = chance.geometric((rate / (1 - rate) if is_up else 1) / REPAIR_HOURS)
                row[hour : hour + spell] = is_up
                is_up, hour = not is_up, hour + spell
        return sound

    def in_merit_order(self, able: np.ndarray) -> tuple[float, float, int, int]:
        left_mw, cost = self.load_mw.copy(), 0.0
        for unit, price, row in zip(self.units, self.price, able, strict=True):
            given_mw = np.minimum(left_mw, unit.max_mw * row)
            left_mw -= given_mw
            cost += price * given_mw.sum()
        lost, peaks = (left_mw > 1e-7).reshape(-1, 24), self.load_mw.reshape(-1, 24).argmax(axis=1)
        days = np.take_along_axis(lost, peaks[:, None], 1).sum()
        return cost + self.unserved_price * left_mw.sum(), left_mw.sum(), lost.sum(), days

    def committed(self, able: np.ndarray) -> float:
        """A priority list covers the load and the largest unit. A unit idles rather than restart
        where that is cheaper. Running units then share the load at equal incremental cost."""
        most_mw, least_mw = self.column("max_mw") * able, self.column("min_mw")
        fixed, linear, bend = map(self.column, ("no_load_cost", "marginal_cost", "quadratic_cost"))
        quick, before_mw = self.column("quick_start") > 0, most_mw.cumsum(axis=0) - most_mw
        spinning_mw = self.column("max_mw").max() - (most_mw * quick).sum(axis=0) / 2
        on = able & (before_mw < self.load_mw + ~quick * spinning_mw.clip(0))
        hour = np.arange(HOURS)
        last = np.maximum.accumulate(np.where(on, hour, -HOURS), axis=1)
        coming = np.minimum.accumulate(np.where(on, hour, 2 * HOURS)[:, ::-1], axis=1)[:, ::-1]
        idling = (coming - last - 1) * (fixed + linear * least_mw)
        on |= able & (idling < self.column("start_cost"))
        low, high, least_mw, most_mw = (
            np.full(HOURS, -1.0),
            np.full(HOURS, 999.0),
            least_mw * on,
            most_mw * on,
        )

        def output_mw(price):
            return np.clip((price - linear) / (2 * bend + 1e-4), least_mw, most_mw)

        for _ in range(24):
            middle = (low + high) / 2
            is_short = output_mw(middle).sum(axis=0) < self.load_mw
            low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
        mw = output_mw(high)
        starts = (on[:, 1:] & ~on[:, :-1]) * self.column("start_cost")
        unserved_mwh = (self.load_mw - mw.sum(axis=0)).clip(0).sum()
        return (
            (fixed * on + (linear + bend * mw) * mw).sum()
            + starts.sum()
            + self.unserved_price * unserved_mwh
        )


def interval(samples: np.ndarray, digits: int = 2) -> str:
    half = 1.96 * samples.std(ddof=1) / len(samples) ** 0.5
    return f"{samples.mean():,.{digits}f} ± {half:,.{digits}f}"


def main(years: int, committed_years: int) -> None:
    plant, chance = load_plant("ieee-rts"), np.random.default_rng(0)
    fleet, hourly = Fleet(plant), plan(plant, START)
    there = fleet.in_service(hourly)
    lived = np.array([fleet.in_merit_order(there & fleet.sound(chance)) for _ in range(years)]).T
    print_head("Figure", "The plan's", f"{years:,} years, 95 %")
    risk = hourly.risk
    names = "Cost, million", "Unserved MWh", "Hours lost", "Days lost"
    figures = hourly.value / 1e6, risk.eue_mwh, risk.lolh, risk.lole_days
    for name, figure, samples in zip(names, figures, (lived[0] / 1e6, *lived[1:]), strict=True):
        print_row([name, f"{figure:,.2f}", interval(samples)])
    weekly = [
        plan(
            plant.model_copy(update={"objective": "cost", "reserve": Reserve(share_of_peak=share)}),
            START,
        )
        for share in RESERVE_SHARES
    ]
    best = min(weekly, key=lambda one: one.risk.eue_mwh)
    both = there, fleet.in_service(best)
    draws = (fleet.sound(chance) for _ in range(committed_years))
    costs = (
        np.array(
            [
                [(fleet.in_merit_order(one & up)[0], fleet.committed(one & up)) for one in both]
                for up in draws
            ]
        )
        / 1e6
    )
    share = RESERVE_SHARES[weekly.index(best)]
    print_head(
        f"Million, {committed_years} paired years",
        "`expected_cost`",
        f"`cost`, {share:.0%} reserve",
        "Saved",
    )
    for name, (own, other) in zip(
        ("In merit order", "With starts and minimum loads"), costs.T, strict=True
    ):
        print_row([name, f"{own.mean():.1f}", f"{other.mean():.1f}", interval(other - own, 1)])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=5000)
    parser.add_argument("--committed-years", type=int, default=400)
    main(**vars(parser.parse_args()))
