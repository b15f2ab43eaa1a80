import re
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mpc_gms.charts.gantt import Selection, gantt
from mpc_gms.charts.plots import Estimate, Series, interval_chart, xy_chart
from mpc_gms.charts.report import Section, plan_report, report
from mpc_gms.charts.scales import Scale
from mpc_gms.charts.time_axis import TimeAxis
from mpc_gms.model.events import ForcedOutage
from mpc_gms.model.plan import Outage, Plan, PlannedWeek, Terms
from mpc_gms.model.plant import Plant, Unit
from mpc_gms.model.weeks import Week

START = Week.of(2026, 40)
AXIS = TimeAxis(START, START + 49)
MARKUP = '<img src="x">&'


def outage(unit, offset, **fields):
    start = START + offset
    return Outage(task=unit, unit=unit, year=2026, start=start, end=start + 4, **fields)


def report_of(*outages, name="plant"):
    plant = Plant(name=name, units=[Unit(id=one.unit, max_mw=100) for one in outages])
    weeks = [PlannedWeek(week=week, available_mw=100, lolp=0.1, crew=2) for week in AXIS.weeks]
    terms = Terms(unserved_energy=1, reserve_shortfall=1, move_cost=1, notice_weeks=4)
    plan = Plan(
        plant=name,
        start=START,
        objective="cost",
        value=1,
        terms=terms,
        outages=outages,
        weeks=weeks,
    )
    return plan_report(plant, plan)


def test_a_bar_covers_its_weeks_across_a_53_week_year():
    page = report_of(outage("A", 15, status="pinned"))
    assert "Mon 11 January to Sun 14 February (2027-W02 to W06)" in page
    assert 'class="bar pinned" x="30.0%" width="10.0%"' in page


def test_an_outage_after_the_last_week_is_named_at_the_edge():
    assert re.search(r'class="beyond"[^>]*>[^<]*2027-W47', report_of(outage("A", 60)))


def test_a_report_is_one_file_in_which_names_stay_text():
    page = report_of(outage(MARKUP, 3), name=MARKUP)
    assert "&lt;img" in page
    assert not re.search(r"<img|<script|<link|https?:|@import", page)


@pytest.mark.parametrize("grouping", ["auto", "name", "size", "none"])
def test_every_unit_is_in_exactly_one_group(grouping):
    units = [Unit(id=f"S{n % 70}_{n}", max_mw=n % 400) for n in range(1000)]
    chart = gantt(units, [], [], AXIS, Selection(grouping=grouping))
    shown = [row.unit.id for group in chart.groups for row in group.rows]
    assert sorted(shown) == sorted(unit.id for unit in units)
    assert grouping != "auto" or (chart.folded and 1 < len(chart.groups) < 20)


def test_the_filter_matches_words_and_status():
    units = [Unit(id=name, max_mw=1) for name in ("Afam 1", "Afam 2", "Delta", "Egbin")]
    trips = [ForcedOutage(unit="Afam 2", start=START, weeks=1)]

    def shown(selection):
        return [row.unit.id for row in gantt(units, [], trips, AXIS, selection).groups[0].rows]

    assert shown(Selection("afam, DELTA")) == ["Afam 1", "Afam 2", "Delta"]
    assert shown(Selection("afam", "forced")) == ["Afam 2"]


@given(st.lists(st.floats(-1e15, 1e15), max_size=4))
def test_a_scale_holds_its_values_with_few_ticks(values):
    scale = Scale.holding(values)
    assert 2 <= len(scale.ticks) <= 7
    assert all(-1e-6 <= scale.share(value) <= 1 + 1e-6 for value in values)


def test_charts_are_svg_documents_that_a_report_can_hold():
    series = Series(MARKUP, [(0, 1), (1, 3)], intervals=[(0, 2), (2, 4)])
    charts = [
        xy_chart(MARKUP, [series], x_label="x", y_label="y"),
        interval_chart(MARKUP, [Estimate("one", 5, 5, 5)]),
    ]
    assert [ElementTree.fromstring(chart)[0].text for chart in charts] == [MARKUP, MARKUP]
    page = report("Study", [Section("Cost", charts=charts, table=[["a", "b"], [MARKUP, "2"]])])
    assert page.count("<svg") == 2
    assert "<img" not in page
