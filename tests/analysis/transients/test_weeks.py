from mpc_gms.analysis.transients.weeks import weeks_to_study
from mpc_gms.model.forced_outage import ForcedOutage
from mpc_gms.model.plan import Outage, Plan, PlannedWeek, Terms
from mpc_gms.model.plant import Plant
from mpc_gms.model.unit import Unit
from mpc_gms.model.weeks import Week

START = Week.of(2027, 1)
UNITS = [Unit(id=name, max_mw=mw, min_mw=50) for name, mw in (("A", 300), ("B", 200), ("C", 100))]
PLANT = Plant.model_construct(name="p", units=tuple(UNITS))


def chosen(spans, spare_mw, count=9, forced=()):
    plan = Plan(
        plant="p",
        start=START,
        objective="reserve",
        value=0,
        terms=Terms(unserved_energy=0, reserve_shortfall=0, move_cost=0, notice_weeks=0),
        outages=[
            Outage(task=unit, unit=unit, year=2027, start=START + first, end=START + last)
            for unit, (first, last) in spans.items()
        ],
        weeks=[PlannedWeek(week=START + n, available_mw=mw) for n, mw in enumerate(spare_mw)],
    )
    weeks = weeks_to_study(PLANT, plan, count, forced)
    return [(one.week - START, [tuple(dict(u).values()) for u in one.units_out]) for one in weeks]


def names(weeks):
    return [(week, "".join(unit[0] for unit in units)) for week, units in weeks]


def test_the_most_capacity_out_comes_first_and_each_set_in_its_tightest_week():
    spans, spare_mw = {"A": (0, 2), "C": (1, 2), "B": (4, 4)}, [150, 90, 50, 0, 70]
    assert names(chosen(spans, spare_mw)) == [(2, "AC"), (4, "B")]
    assert names(chosen(spans, spare_mw, count=1)) == [(2, "AC")]


def test_fewer_units_out_are_studied_if_less_is_spare():
    assert names(chosen({"A": (0, 1), "C": (1, 1)}, [10, 90])) == [(1, "AC"), (0, "A")]


def test_a_forced_derate_below_the_least_output_takes_the_unit_out():
    forced = [ForcedOutage(unit=unit, start=START, weeks=1, derate_mw=60) for unit in "BC"]
    out = [("C", 100, False, True), ("B", 60, True, True)]
    assert chosen({}, [0, 0], forced=forced) == [(0, out)]
