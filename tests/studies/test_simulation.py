from collections import Counter
from random import Random
from threading import Event

import pytest

from mpc_gms import Controller, InputError, load_plant, plan, simulate
from mpc_gms.model.plant import Plant
from mpc_gms.model.weeks import Week
from mpc_gms.solver.search import Search
from mpc_gms.studies.loop import ControlLoop
from mpc_gms.studies.simulation import run_simulation
from mpc_gms.studies.unstored import UnstoredController
from mpc_gms.studies.world import World
from tests.studies.plants import TRIO, write_plant

pytestmark = pytest.mark.long

START = Week.parse("2027-W01")


def random_plant(seed):
    draw = Random(seed)
    units = [
        {
            "id": f"U{n}",
            "min_mw": draw.choice([0, 20, 40]),
            "max_mw": draw.choice([60, 100, 150]),
            "marginal_cost": draw.uniform(10, 40),
            "quadratic_cost": draw.choice([0, 0.05]),
            "start_cost": draw.choice([0, 20_000]),
            "must_run": draw.random() < 0.3,
            "forced_outage_rate": 0.15,
        }
        for n in range(4)
    ]
    windows = [(1, 26), (10, 40), (30, 52), (44, 10)]
    tasks = [
        {"unit": unit["id"], "weeks": draw.randint(1, 5), "window": window, "crew": 1}
        for unit, window in zip(units, windows, strict=True)
    ]
    tasks.append({"id": "partial", "unit": "U0", "weeks": 3, "window": (5, 50), "derate_mw": 15})
    load = 0.55 * sum(unit["max_mw"] for unit in units)
    rows = [
        {"week": n, "peak_mw": load * draw.uniform(0.6, 1.2), "wind_mw": 9} for n in range(1, 53)
    ]
    return Plant(name="random", crew=1, units=units, maintenance=tasks, forecast={"rows": rows})


def capacity_mw(unit, week, simulation):
    out = (*simulation.outages, *simulation.forced_outages)
    lost = [
        o.derate_mw or unit.max_mw for o in out if o.unit == unit.id and o.start <= week <= o.end
    ]
    left = unit.max_mw - sum(lost)
    return left if left > 0 and left >= unit.min_mw else 0


@pytest.mark.parametrize(("seed", "disturb"), [(0, "all"), (1, "all"), (8, "all,ekpenyong2012")])
def test_under_random_disturbances_no_first_rank_rule_breaks_and_no_work_is_lost(seed, disturb):
    plant = random_plant(seed)
    world = World(plant, START, 64, disturb=disturb, seed=seed)
    controller = UnstoredController(plant, Search(seed=seed, effort=0.1))
    lived = ControlLoop(world, controller, hold=False).run()
    assert lived.forced_outages
    assert lived.overruns
    assert lived.fallback is None
    for week in lived.weeks:
        for unit in plant.units:
            most = capacity_mw(unit, week.week, lived)
            if unit.id in week.output_mw:
                assert most > 0
                assert unit.min_mw - 1e-6 <= week.output_mw[unit.id] <= most + 1e-6
            else:
                assert not (unit.must_run and most)
    done = {outage.task: outage for outage in lived.outages if outage.year == 2027}
    assert len({outage.key for outage in lived.outages}) == len(lived.outages)
    extra = {overrun.task: overrun.weeks for overrun in lived.overruns if overrun.year == 2027}
    for task in plant.maintenance:
        assert done[task.id].weeks == task.weeks + extra.get(task.id, 0)
    assert done["U0"].end < done["partial"].start or done["partial"].end < done["U0"].start


def test_a_controller_decides_the_same_with_no_store():
    world, search = World(random_plant(3), START, 28, disturb="all", seed=0), Search(effort=0.1)
    unstored = ControlLoop(world, UnstoredController(world.plant, search), hold=False).run()
    stored = run_simulation(world, search)
    assert stored.overruns
    assert (unstored.weeks, unstored.changes) == (stored.weeks, stored.changes)


def test_three_calm_years_of_arnot_do_each_outage_once_a_year_and_move_none():
    lived = simulate("arnot", "2026-W01", weeks=157, disturb="none")
    assert lived.weeks[-1].week == Week.parse("2028-W52")
    assert Counter((outage.task, outage.start.year) for outage in lived.outages) == {
        (f"G{n}", year): 1 for n in range(1, 7) for year in (2026, 2027, 2028)
    }
    assert (lived.moves, lived.violations) == (0, ())


def test_a_calm_year_of_test22_moves_nothing_and_beats_the_printed_schedule():
    lived = simulate("test22", START, disturb="none")
    assert (lived.moves, lived.violations) == (0, ())
    assert lived.value <= 148_582_246


def test_with_no_disturbance_both_loops_live_the_first_plan(tmp_path):
    plant = write_plant(tmp_path)
    lived = simulate(plant, START, disturb="none", compare=True)
    assert lived.value == pytest.approx(plan(plant, START).value)
    assert lived.comparison.difference.value == pytest.approx(0, abs=1e-3)


def test_the_value_is_what_the_true_demand_cost_and_not_the_forecast(tmp_path):
    plant = load_plant(write_plant(tmp_path))
    lived = simulate(plant, START, weeks=12, disturb="demand", seed=4)
    truth = [
        n.forecast[0].peak_mw for n in World(plant, START, 12, disturb="demand", seed=4).news()
    ]
    assert [sum(week.output_mw.values()) for week in lived.weeks] == pytest.approx(truth)
    price = {unit.id: unit.marginal_cost for unit in plant.units}
    fuel = sum(168 * price[name] * mw for w in lived.weeks for name, mw in w.output_mw.items())
    assert lived.value == pytest.approx(fuel)


def script(folder, text):
    (folder / "events.yaml").write_text(f"events:\n{text}")
    return folder / "events.yaml"


def test_the_closed_loop_steps_aside_from_a_trip_and_the_open_loop_sheds_load(tmp_path):
    plant = write_plant(tmp_path)
    events = script(tmp_path, "- {week: 2027-W02, outages: [{unit: C, start: 2027-W02, weeks: 4}]}")
    lived = simulate(plant, START, weeks=12, disturb="none", events=events, compare=True)
    closed, held = lived.comparison.closed_loop, lived.comparison.open_loop
    assert (closed.unserved_mwh, held.moves) == (0, 0)
    assert closed.moves > 0
    assert held.unserved_mwh > 0
    assert closed.value < held.value


def test_scripted_overrides_act_from_their_week_and_one_that_cannot_is_noted(tmp_path):
    events = script(
        tmp_path,
        "- {week: 2027-W01, overrides: [{kind: pin, task: A, start: 2027-W02}]}\n"
        "- {week: 2027-W04, overrides: [{kind: extend, task: A, weeks: 1}]}\n"
        "- week: 2027-W11\n"
        "  overrides: [{kind: force_off, unit: A, start: 2027-W01, end: 2027-W11}]\n"
        "- {week: 2027-W12, overrides: [{kind: finish, task: B, end: 2027-W12}]}\n",
    )
    lived = simulate(write_plant(tmp_path), START, weeks=12, disturb="none", events=events)
    assert [(o.start, o.weeks) for o in lived.outages if o.task == "A"] == [(START + 1, 3)]
    assert ["A" in lived.weeks[index].output_mw for index in (0, 10)] == [True, False]
    assert any("B is not in progress" in note for note in lived.notes)


@pytest.mark.parametrize(
    ("event", "words"),
    [
        ("outages: [{unit: CC, start: 2027-W05, weeks: 1}]", "did you mean 'C'"),
        ("outages: [{unit: C, start: 2027-W02, weeks: 1}]", "list it under 2027-W02"),
        ("outages: [{unit: C, start: 2027-W05, weeks: 1, derate_mw: 500}]", "more than C has"),
        ("overrides: [{kind: cancel, task: C}]", "unknown task 'C'"),
        ("outage: []", "did you mean 'outages'"),
    ],
)
def test_a_bad_events_file_is_refused_with_its_line(tmp_path, event, words):
    events = script(tmp_path, f"- week: 2027-W05\n  {event}\n")
    with pytest.raises(InputError, match=f"events.yaml, line 3: .*{words}"):
        simulate(write_plant(tmp_path), START, events=events)


def test_each_week_is_committed_once_and_a_used_store_is_left_alone(tmp_path):
    plant, db = load_plant(write_plant(tmp_path)), tmp_path / "run.db"
    lived = simulate(plant, START, weeks=6, db=db)
    with pytest.raises(InputError, match="already holds a run of trio"):
        simulate(plant, START + 20, weeks=2, db=db)
    with Controller(plant, db, simulated=True) as controller:
        stored = sorted((d.week, d.output_mw) for d in controller.history.decisions().items)
    assert stored == [(week.week, week.output_mw) for week in lived.weeks]


def test_a_forecast_that_runs_out_is_refused_before_anything_is_stored(tmp_path):
    plant = write_plant(tmp_path)
    (tmp_path / "load.csv").write_text(
        "week,peak_mw\n" + "".join(f"{n},150\n" for n in range(1, 15))
    )
    with pytest.raises(InputError, match=r"2027-W15 to 2027-W20.*simulate fewer"):
        simulate(plant, START, weeks=20, db=tmp_path / "run.db")
    assert not (tmp_path / "run.db").exists()


def test_a_rule_that_cannot_be_kept_is_reported_once(tmp_path):
    plant = write_plant(tmp_path, TRIO.replace("[2, 10]", "[2, 4]"))
    assert len(simulate(plant, START, weeks=8, disturb="none").violations) == 1


def test_a_stopped_simulation_reports_the_weeks_that_it_committed(tmp_path):
    stop, world = Event(), World(load_plant(write_plant(tmp_path)), START, 12)
    lived = run_simulation(
        world, Search(stop=stop), on_week=lambda week: week == START + 3 and stop.set()
    )
    assert len(lived.weeks) == 3
    assert "Stopped before 2027-W04 was committed." in lived.notes
