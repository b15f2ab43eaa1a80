import csv
from pathlib import Path

import pytest

from mpc_gms import load_plant, plan
from mpc_gms.control.checking import score_schedule
from mpc_gms.model.state import State
from mpc_gms.model.weeks import Week
from mpc_gms.solver.search import Search
from tests.control.loops import schedule_of

pytestmark = pytest.mark.long

# The best plans of the papers, of HiGHS and of CP-SAT, or of earlier swarms.
BEST_KNOWN = {
    "test4": 3_391_994,
    "test22": 148_580_230,
    "arnot": 558_555_457,
    "nigeria49-wind": 2_469_969_950,
    "test21": 13_664_879,
    "test21-crew35": 13_286_403,
    "test21-reserve": 13_282_327,
    "rts32-schlunz": 33_624_648,
    "rts32-samuel": 77_926_967,
    "nigeria49-a": 13_340_825,
    "nigeria49-b": 12_895_679,
}
PRINTED = {
    "test4.hsos": 3_391_993.59,
    "test22.hsos": 148_582_246.21,
    "nigeria49-wind.mdpso": 2_479_160_432,
    "rts32-samuel.pso-sfla": 80_439_549,
}


@pytest.mark.parametrize("case", BEST_KNOWN)
def test_default_settings_come_within_a_thousandth_of_the_best_known_plan(case):
    found = plan(case, "2027-W01")
    assert not found.violations
    assert found.lower_bound <= BEST_KNOWN[case]
    assert found.value <= 1.001 * BEST_KNOWN[case]
    for name, printed in PRINTED.items():
        assert not name.startswith(f"{case}.") or found.value <= printed + 0.01


@pytest.mark.parametrize("name", PRINTED)
def test_a_printed_schedule_scores_what_is_known_of_it(name):
    with (Path(__file__).parents[1] / "published" / f"{name}.csv").open() as file:
        starts = [(row["task"], Week.parse(row["start"])) for row in csv.DictReader(file)]
    plant = load_plant(name.split(".")[0])
    scored = score_schedule(State(plant=plant), schedule_of(plant, starts), None, Search())
    assert scored.value == pytest.approx(PRINTED[name], abs=1)
