import numpy as np
import pytest

from mpc_gms import InputError, simulate
from mpc_gms.studies import sampling
from mpc_gms.studies.script import read_script
from mpc_gms.studies.world import World
from tests.hourly_plants import by_enumeration, hourly_plant
from tests.small_plants import START, small_plant


@pytest.mark.parametrize(
    ("weeks", "told"),
    [(1, [(0, 2), (1, 1)]), (2, [(0, 2)]), (5, [(0, 2), (2, 4), (4, 6), (5, 5)])],
)
def test_a_repair_is_estimated_and_revised_until_it_is_known(weeks, told):
    assert sampling.repair_estimates(weeks) == told


def test_a_script_cannot_give_repairs(tmp_path):
    repair = "{unit: U0, start: 2027-W01, weeks: 3}"
    (tmp_path / "events.yaml").write_text(f"events:\n  - {{week: 2027-W02, repairs: [{repair}]}}\n")
    with pytest.raises(InputError, match="line 2: a script has no repairs"):
        read_script(tmp_path / "events.yaml", small_plant(0))


def test_revised_repairs_end_as_the_known_ones_do():
    plant = hourly_plant(0, maintenance=[])
    known, revised = (
        simulate(plant, START, weeks=12, disturb=disturb, seed=3)
        for disturb in ("outages", "outages,repairs")
    )
    assert {outage.weeks for outage in known.forced_outages} - {2}
    assert revised.value == pytest.approx(known.value)
    assert revised.totals().unserved_mwh == pytest.approx(revised.risk.eue_mwh)
    firsts = [
        o
        for news in World(plant, START, 12, disturb="outages,repairs", seed=3).news()
        for o in news.outages
    ]
    assert {outage.weeks for outage in firsts} == {2}


def test_a_world_lives_through_one_weather_year_and_tells_it_week_by_week():
    plant, drawn = hourly_plant(0), set()
    for seed in range(6):
        years = set()
        for news in World(plant, START, 4, disturb="weather", seed=seed).news():
            (row,) = news.forecast
            loads = [year.load_mw for year in plant.hours.of(news.week)]
            years.add(int(np.flatnonzero([np.allclose(row.hourly_load_mw, mw) for mw in loads])[0]))
        assert len(years) == 1
        drawn |= years
    assert drawn == {0, 1}
    with pytest.raises(InputError, match="need a plant with `hours`"):
        World(small_plant(0), START, disturb="weather")


def test_trips_that_are_drawn_are_not_counted_again_by_their_rates():
    plant = hourly_plant(0, maintenance=[])
    lived = simulate(plant, START, weeks=4, disturb="outages", seed=3)
    sound = [unit.model_copy(update={"forced_outage_rate": 0}) for unit in plant.units]
    cost, *_ = by_enumeration(plant.model_copy(update={"units": sound}), lived.forced_outages)
    assert lived.forced_outages
    assert lived.value == pytest.approx(cost)
    calm = simulate(plant, START, weeks=4, disturb="none")
    assert calm.value == pytest.approx(by_enumeration(plant, [])[0])
