import json
import os
import signal
import subprocess
import sys
import time
from statistics import fmean

import pytest

from mpc_gms import InputError, load_plant
from mpc_gms.solver.search import Search
from mpc_gms.studies.checkpoint import Checkpoint
from mpc_gms.studies.simulation import run_simulation, with_open_loop
from mpc_gms.studies.study import Design, Run, list_runs, summarise
from mpc_gms.studies.workers import run_locally, run_on_cluster
from mpc_gms.studies.world import World
from tests.studies.plants import write_plant

pytestmark = pytest.mark.long

ARGUMENTS = ("--start", "2027-W01", "--weeks", 10, "--runs", 4, "--effort", 0.1, "--json")


@pytest.fixture(scope="module")
def plant_file(tmp_path_factory):
    return write_plant(tmp_path_factory.mktemp("study"))


@pytest.fixture(scope="module")
def design(plant_file):
    plant = load_plant(plant_file)
    return Design(
        plant=plant, start="2027-W01", weeks=10, disturb="demand,wind,outages", effort=0.1
    )


@pytest.fixture(scope="module")
def results(design):
    return dict(run_locally(design, list_runs(design, range(4), ()), workers=1))


def test_a_study_pairs_the_loops_in_the_worlds_that_simulate_shows(design, results):
    study = summarise(design, results)
    (closed,) = study.closed_loops
    world, search = World(design.plant, design.start, 10, seed=2), Search(seed=2, effort=0.1)
    alone = with_open_loop(run_simulation(world, search), world, search).comparison
    assert (closed.runs[2], study.open_loop.runs[2]) == (alone.closed_loop, alone.open_loop)
    gains = [a.value - b.value for a, b in zip(closed.runs, study.open_loop.runs, strict=True)]
    assert closed.difference["value"].mean == pytest.approx(fmean(gains))
    assert closed.wins == sum(gain < -1 for gain in gains) > 0
    assert study.open_loop.mean["moves"].high == 0


def test_several_move_costs_share_one_open_loop(design):
    runs = list_runs(design, [7], [5, 0, 5])
    assert runs == [Run(7, None), Run(7, 0), Run(7, 5)]
    assert design.world(runs[2]).plant.stability.move_cost == 5


def test_two_workers_and_a_killed_study_that_resumes_give_the_same_result(
    cli, plant_file, design, results, tmp_path
):
    environment = {**os.environ, "XDG_STATE_HOME": str(tmp_path)}
    arguments = ["study", plant_file, *ARGUMENTS]
    command = [sys.executable, "-m", "mpc_gms_service", *map(str, arguments), "--workers=1"]
    with subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL) as first:
        while not any("totals" in path.read_text() for path in tmp_path.rglob("*.txt")):
            assert first.poll() is None
            time.sleep(0.02)
        first.kill()
    resumed = cli(*arguments, "--workers", 2, "--html", "study.html", env=environment)
    assert "Resuming" in resumed.stderr
    assert json.loads(resumed.stdout) == summarise(design, results).model_dump(mode="json")
    assert "<svg" in (tmp_path / "study.html").read_text(encoding="utf-8")
    assert not list(tmp_path.rglob("*.txt"))


def test_a_checkpoint_survives_a_cut_line_and_serves_no_other_design(design, results, tmp_path):
    path = tmp_path / "runs.txt"
    checkpoint = Checkpoint(design, path)
    checkpoint.open()
    (cut, whole) = list(results.items())[:2]
    checkpoint.add(*cut)
    path.write_bytes(path.read_bytes()[:-9])
    checkpoint.add(*whole)
    assert checkpoint.open() == dict([whole])
    assert Checkpoint(design.model_copy(update={"weeks": 11}), path).open() == {}


def test_a_file_that_is_no_checkpoint_is_left_alone(design, plant_file):
    before = plant_file.read_bytes()
    with pytest.raises(InputError, match="not a study's checkpoint"):
        Checkpoint(design, plant_file).open()
    assert plant_file.read_bytes() == before


def test_a_cluster_that_loses_a_worker_gives_the_local_result(design, results):
    distributed = pytest.importorskip("distributed")
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        distributed.LocalCluster(n_workers=2, **options) as cluster,
        cluster.get_client() as client,
    ):
        pids = client.run(os.getpid)
        running = run_on_cluster(design, list(results), cluster.scheduler_address)
        found = dict([next(running)])
        busy = next(worker for worker, tasks in client.processing().items() if tasks)
        os.kill(pids[busy], signal.SIGKILL)
        found.update(running)
        assert busy not in client.nthreads()
    assert found == results
