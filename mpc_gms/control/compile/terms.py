"""The prices in force: the plant's own, or else ones derived from its fleet."""

from math import fsum

from mpc_gms.model.plan import Terms
from mpc_gms.model.plant import Plant, Unit
from mpc_gms.model.weeks import HOURS_PER_WEEK

# Multiples of the dearest unit's cost for a MWh: any unit is worth starting for reserve, and
# shedding load is worse still.
UNSERVED_ENERGY_MULTIPLE = 20
RESERVE_SHORTFALL_MULTIPLE = 2


def terms_of(plant: Plant) -> Terms:
    """The plant's prices, with those that it leaves out derived."""
    costs = [_full_load_cost(plant, unit) / unit.max_mw for unit in plant.units if unit.max_mw]
    dearest = max(map(abs, costs), default=0) or 1
    given = {
        "unserved_energy": plant.prices.unserved_energy,
        "reserve_shortfall": plant.prices.reserve_shortfall,
        "move_cost": plant.stability.move_cost,
    }
    derived = {
        "unserved_energy": UNSERVED_ENERGY_MULTIPLE * dearest,
        "reserve_shortfall": RESERVE_SHORTFALL_MULTIPLE * dearest,
        "move_cost": derived_move_cost(plant),
    }
    prices = {name: derived[name] if price is None else price for name, price in given.items()}
    return Terms(
        **prices,
        notice_weeks=plant.stability.notice_weeks,
        derived=tuple(name for name, price in given.items() if price is None),
    )


def derived_move_cost(plant: Plant) -> float:
    """A share of what is at stake in an average outage."""
    units = {unit.id: unit for unit in plant.equipment}
    stakes = [task.weeks * _weekly_stake(plant, units[task.unit]) for task in plant.maintenance]
    stakes = stakes or [_weekly_stake(plant, unit) for unit in plant.units]
    return plant.traits.move_share * (fsum(stakes) / len(stakes) or 1)


def _weekly_stake(plant: Plant, unit: Unit) -> float:
    """The size of a week of the unit's work, in the objective's own measure."""
    if plant.traits.is_money:
        return HOURS_PER_WEEK * abs(_full_load_cost(plant, unit))
    return unit.max_mw**2 if plant.objective == "reserve" else unit.max_mw


def _full_load_cost(plant: Plant, unit: Unit) -> float:
    """For an hour, with a start spread over a week."""
    curve = plant.cost_curve(unit)
    return unit.start_cost / HOURS_PER_WEEK + sum(
        (fuel + plant.prices.co2 * co2) * unit.max_mw**power
        for power, (fuel, co2) in enumerate(zip(curve, unit.co2_t_per_h, strict=True))
    )
