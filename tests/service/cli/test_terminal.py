import io
from contextlib import redirect_stdout

import pytest

from mpc_gms.model.events import ForcedOutage
from mpc_gms.model.plan import Outage, Plan, PlannedWeek, Terms
from mpc_gms.model.plant import Plant
from mpc_gms.model.weeks import Week
from mpc_gms.solver.search import Progress
from mpc_gms_service.cli.progress import ProgressDisplay
from mpc_gms_service.cli.terminal.report import open_console, print_plan

START = Week.parse("2027-W01")


def page(units, weeks=52, width=80, encoding="utf-8", forced=(), **fields):
    """Unit n is out in week n + 1 and the next; the reserve is short in the last week."""
    outages = [
        Outage(task=unit, unit=unit, year=2027, start=START + n % 50, end=START + (n % 50 + 1))
        for n, unit in enumerate(units)
    ]
    planned = [PlannedWeek(week=START + n, ready_mw=100) for n in range(weeks - 1)]
    planned.append(PlannedWeek(week=START + (weeks - 1), ready_mw=10, reserve_shortfall_mw=7))
    terms = Terms(
        unserved_energy=900, reserve_shortfall=9, move_cost=5, notice_weeks=4, derived=["move_cost"]
    )
    given = {"value": 1234, "terms": terms, "outages": outages, "weeks": planned, **fields}
    plan = Plan(plant="fleet", start=START, objective="cost", **given)
    plant = Plant(name="fleet", units=[{"id": unit, "max_mw": 1} for unit in units])
    with redirect_stdout(io.TextIOWrapper(io.BytesIO(), encoding)) as stream:
        console = open_console()
        console.size = width, 24
        print_plan(console, plant, plan, forced)
    stream.seek(0)
    return stream.read()


def test_bars_stand_under_their_weeks():
    forced = [ForcedOutage(unit="A", start=START + 4, weeks=3)]
    lines = [line.rstrip() for line in page(["A", "B"], forced=forced).splitlines()]
    top = lines.index("A         ██  xxx")
    assert lines[top - 1].startswith("2027      W01 W05 W09")
    assert lines[top + 1] == "B          ██"
    assert f"short     {' ' * 51}-" in lines


def test_the_page_gives_parts_bound_filled_weeks_and_derived_prices():
    text = page(["A"], costs={"start_up": 1200}, lower_bound=1111, gap=0.01, filled_weeks=[START])
    for words in ("start up 1,200", "lower bound 1,111", "gap 1 %", "in: 2027-W01", "move_cost 5"):
        assert words in " ".join(text.split())


@pytest.mark.parametrize(("weeks", "width"), [(1, 80), (52, 30), (260, 80), (52, 200)])
def test_charts_fit_the_terminal_and_lose_no_outage(weeks, width):
    charts = page(["a very long name of a unit, " * 3], weeks, width).split("\nSchedule")[0]
    assert max(map(len, charts.splitlines())) <= width
    assert any(line.startswith("a very") and "█" in line for line in charts.splitlines())


def test_a_thousand_units_fit_on_a_page():
    text = page([f"U{n}" for n in range(1000)])
    assert len(text.splitlines()) < 60
    assert "each group of 40" in text


def test_names_are_not_markup():
    assert "[/red]:x:" in page(["[/red]:x:"], notes=["[bold] stays"])
    assert "[bold] stays" in page(["A"], notes=["[bold] stays"])


def test_a_terminal_without_unicode_gets_plain_letters():
    assert " ##" in page(["Kraftwerk Süd, Block 1, am Ufer"], encoding="ascii")


def test_compiling_is_said_once_and_a_log_gets_no_bar(capsys):
    watch = ProgressDisplay(quiet_seconds=0)
    for stage in ("compiling", "compiling", "searching"):
        watch.on_search(Progress(stage, 0.5))
    assert capsys.readouterr() == ("", "Compiling the solver's kernels; later runs reuse them.\n")
