import gzip
import json

import pytest

from mpc_gms.files.outage_list import is_outage_list
from mpc_gms.model.base import InputError
from mpc_gms.store.controller import Controller
from tests.files.fleet_samples import plant_of
from tests.files.outage_samples import PLANT, days, document, read, zipped

DERATE = [("G1", "03-02", "03-04", 35)]
SPAN = "2027-03-02,2027-03-04"
STATIONS = plant_of(
    "Moor U1",
    units=[
        {"id": "Moor U1", "station": "Moor", "max_mw": 100},
        {"id": "U2", "station": "Moor", "max_mw": 300},
        {"id": "Fen U1", "station": "Fen", "max_mw": 100},
    ],
)


@pytest.mark.parametrize(
    "table",
    [
        "unit,Planned start,Actual start,Planned end,Actual end,mw\n"
        "G1,2027-03-01,2027-03-02,2027-03-20,2027-03-04,35",
        f"unit,start,Expected end,End (actual),mw\nG1,{SPAN},,35",
        f"unit,start,end,Availability\nG1,{SPAN},0.65",
        f"unit,start,end,Availability (%)\nG1,{SPAN},65",
        f"unit,start,end,Derate\nG1,{SPAN},35%",
        f"unit,start,end,MW (nominal),MW (available)\nG1,{SPAN},100,65",
        f"UNIT NAME,START,END,SEASONAL MAX MW,AVAILABLE MW DURING OUTAGE\nG1,{SPAN},100,65",
        "unit,start,end,Energy lost (MWh)\nG1,2027-03-02 12:00,2027-03-04 12:00,1680",
        "unit,start,end,tz,mw\nG1,2027-03-01 23:30,2027-03-03 23:30,UTC,35",
        "unit,BeginUTC,EndUTC,mw\nG1,2027-03-01 23:30,2027-03-03 23:30,35",
        "unit,Start (UTC-5),End (UTC-5),mw\nG1,2027-03-01 18:30,2027-03-03 18:30,35",
        "Unit name,Unit code,start,end,mw\nWeir one,G1,2027-03-02,2027-03-04,35",
        "Status,Time Interval,Unit Name,Installed [MW],Available [MW]\n"
        "Active,02.03.2027 08:00 - 05.03.2027 00:30 (EET/EEST),G1,100,65",
        "Identifiant;Version;Statut;Nom;Date de début;Date de fin;Puissance maximale (MW);"
        "Puissance disponible (MW)\n"
        "a;1;Inactive;G1;02/03/2027;28/03/2027;100;0\na;2;Active;G1;02/03/2027;04/03/2027;100;65\n"
        "b;3;Supprimée;G2;02/03/2027;04/03/2027;100;0\nc;1;Active;G2;02/03/2027;04/03/2027;0;0",
        "Kraftwerk;Beginn;Ende;Nichtverfügbare Leistung [MW]\nG1;02.03.2027;04.03.2027;35",
        f"Event ID,Published,unit,start,end,mw\ne,2027-02-02,G1,{SPAN},35\n"
        "e,2027-02-01,G1,2027-03-02,2027-04-04,80",
        f"Message ID,unit,start,end,mw\n{7:032}_002,G1,{SPAN},35\n{7:032}_001,G1,{SPAN},90",
        "Derates (MW)\nDate,G1,Remark,Total\n"
        + "\n".join(f"2027-03-0{d},35,fan,35" for d in (2, 3, 4)),
        f"unit,start,end,Loss (€),Lost (MWh),mw\nG1,{SPAN},900,900,35",
        "unit,start,end,days,mw\nG1,2027-03-02,,3,35",
        "ReportDt|Unit|Power\n"
        + "\n".join(f"3/{d}/2027 12:00:00 AM|G1|{65 if 1 < d < 5 else 100}" for d in range(1, 15)),
        "Remaining capacity (GW)\nDay,G1,G2\n"
        + "\n".join(f"2027-03-0{d},{0.065 if 1 < d < 5 else 0.1},0.1" for d in range(1, 7)),
        "Outages\n,G2 (%),G1 (%)\n" + "\n".join(f"2027-03-0{d},,35" for d in (2, 3, 4)),
    ],
    ids=range(23),
)
def test_each_publishers_way_gives_the_same_derate(table):
    assert days(table) == DERATE
    assert is_outage_list(table.encode(), "list", PLANT)


def test_only_a_messages_newest_revision_counts():
    def message(name, revision, end, status="Active"):
        times = {"eventStartTime": "2027-03-02T09:00:00Z", "eventEndTime": f"2027-03-{end}T09:00Z"}
        about = {"assetId": "G1", "unavailableCapacity": 35, "eventStatus": status}
        return {"mrid": name, "revisionNumber": revision, **times, **about}

    rows = [message("a", 10, "04"), message("a", 9, "25"), message("b", 1, "09")]
    assert days(json.dumps({"data": [*rows, message("b", 2, "09", "Dismissed")]})) == DERATE


def test_a_daily_table_may_give_each_state_in_words():
    table = "Date,Unit,Status\n2027-03-01,G1,In service\n2027-03-02,G1,Offline\n2027-03-03,G1,OK"
    assert days(table) == [("G1", "03-02", "03-02", None)]


@pytest.mark.parametrize("end", ["", "open", "2099-12-31", "9999-12-31"])
def test_an_outage_without_an_end_lasts_until_further_notice(end):
    reading = read(f"unit,start,end\nG1,2027-03-02,{end}\nG2,{SPAN}")
    assert [outage.weeks for outage in reading.outages] == [520, 1]
    assert "line 2: no end" in reading.notes[1]


def test_an_open_outage_from_long_ago_still_reaches_the_plan():
    listed = read(f"unit,start,end\nG1,2011-03-02,\nG2,{SPAN}").outages
    assert max(outage.last_day.year for outage in listed if outage.unit == "G1") > 2028


def test_a_station_tells_units_of_one_name_apart_or_stands_for_all_of_its_own():
    table = f"Station,Unit,Start,End,MW\nFen,U1,{SPAN},35\nHeath,U2,{SPAN},9\nMoor,,{SPAN},40"
    found = [(unit, mw) for unit, _, _, mw in days(table, STATIONS, skip_unknown=True)]
    assert found == [("Fen U1", 35), ("Moor U1", 10), ("U2", 30)]


def test_rows_without_a_unit_are_skipped_only_on_request():
    table = f"unit,start,end,mw\nG1,{SPAN},35\n,{SPAN},"
    assert days(table, skip_unknown=True) == DERATE
    assert "skipped rows that name no unit: 1" in read(table, skip_unknown=True).notes
    with pytest.raises(InputError, match="line 3: the row names no unit"):
        read(table)


@pytest.mark.parametrize(
    ("table", "question", "answer"),
    [
        (f"Maskin,start,end,mw\nG1,{SPAN},35", "--map unit=HEADER", ["unit=maskin"]),
        (
            f"unit,start,end,Availability\nG1,{SPAN},65",
            "MW or in percent",
            ["available_mw=Availability (%)"],
        ),
        (
            f"unit,start,Planned end,Expected end,mw\nG1,{SPAN},2027-05-05,35",
            "two columns give end",
            ["end=Planned end"],
        ),
        (f"unit,start,end,mw,status\nG1,{SPAN},35,Z7", "'Z7' may or may not", ["status="]),
        (
            f"Station,unit,start,end,mw\nMoor,G1,{SPAN},20\nFen,G1,{SPAN},15",
            "stations 'Moor', 'Fen'",
            ["station="],
        ),
        (
            "Date,G1\n2027-03-02,35\n2027-03-03,35\n2027-03-04,35",
            "left or what is lost",
            ["lost_mw=* (MW)"],
        ),
        (
            "Date,Unit,Level\n2027-03-02,G1,65\n2027-03-03,G1,65\n2027-03-04,G1,65",
            "'Level' may be",
            ["available_mw=Level (MW)"],
        ),
    ],
    ids=range(7),
)
def test_a_doubt_is_a_question_that_a_map_answers(table, question, answer):
    with pytest.raises(InputError, match=question):
        read(table)
    assert days(table, map=answer) == DERATE


@pytest.mark.parametrize(
    ("pairs", "words"),
    [(["unti=Unit"], "did you mean 'unit'"), (["unit=Nope"], "names 'Nope', but the columns are")],
)
def test_a_map_that_does_not_fit_is_refused(pairs, words):
    with pytest.raises(InputError, match=words):
        read(f"Unit,start,end\nG1,{SPAN}", map=pairs)


@pytest.mark.parametrize("cell", ["n/a", "unknown", "?"])
def test_a_loss_that_is_not_known_is_no_full_outage(cell):
    with pytest.raises(InputError, match=r"line 2.*does not say how much is lost"):
        read(f"unit,start,end,mw\nG1,{SPAN},{cell}")


def test_entsoe_points_hold_until_the_next_or_for_one_step():
    points = ((1, 40), (3, 0), (6, 100))
    assert days(document(points=points)) == [
        ("G1", "03-01", "03-02", 60),
        ("G1", "03-03", "03-05", None),
    ]
    assert days(document(points=points, curve="A01")) == [
        ("G1", "03-01", "03-01", 60),
        ("G1", "03-03", "03-03", None),
    ]


def test_an_archive_of_documents_is_one_list():
    revised = zipped(document(), document(revision=2, points=((1, 75),)))
    archive = zipped(revised, document("m2", unit="G2", status="A09"))
    assert days(archive) == [("G1", "03-01", "03-10", 25)]
    assert is_outage_list(archive, "list")
    assert days(gzip.compress(f"unit,start,end,mw\nG1,{SPAN},35".encode())) == DERATE


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: zipped(zipped(zipped(document()))), "limit of 2 archives"),
        (lambda: zipped(*["x"] * 10_001), "limit of 10,000 files"),
        (lambda: zipped(*["a,b"] * 51), "limit of 50 tables"),
        (lambda: gzip.compress(b" " * 21_000_000, 1), "bytes once unpacked"),
        (lambda: document(unit="<a>" * 40 + "</a>" * 40), "limit of 32 levels"),
        (lambda: document(unit="<a/>" * 1_000_000), "limit of 1,000,000 elements"),
        (
            lambda: document(unit="&e;").replace("?>", '?><!DOCTYPE d [<!ENTITY e "G1">]>'),
            "DOCTYPE",
        ),
        (lambda: document()[:-30], "cut short"),
        (
            lambda: (
                "unit,start,weeks\n"
                + "".join(f"G1,{2030 + n // 50}-W{n % 50 + 1},520\n" for n in range(2000))
            ),
            "weeks of outage",
        ),
        (lambda: json.dumps([{"k" * 400: {"a": 1}}]), "characters in a key"),
        (
            lambda: json.dumps([{**dict.fromkeys(map(str, range(99)), 1), "in": [{}] * 11_000}]),
            "cells for JSON",
        ),
    ],
    ids=range(11),
)
def test_what_would_expand_past_a_limit_is_refused(make, words):
    with pytest.raises(InputError, match=words):
        read(make())


@pytest.fixture
def send():
    """Sends lists to one store, and gives the days out after each."""
    with Controller(plant_of("G1", "G2", timezone="Europe/Berlin")) as controller:

        def send(table):
            reading = read(table)
            controller.add_outage_list(reading.outages, messages=reading.messages)
            stored = controller.state().forced_outages
            return sorted(f"{o.first_day:%m-%d} {o.last_day:%m-%d}" for o in stored)

        yield send


@pytest.mark.parametrize("mw", ["", "30"])
def test_a_row_that_a_later_list_leaves_out_stays_though_it_touches_another(send, mw):
    first = f"unit,start,end,mw\nG1,{SPAN},{mw}\n"
    assert send(f"{first}G1,2027-03-05,2027-03-19,{mw}") == ["03-02 03-04", "03-05 03-19"]
    assert send(first) == ["03-02 03-04", "03-05 03-19"]


def test_a_later_list_cancels_a_row_and_a_third_brings_it_back(send):
    table = f"unit,start,end,status\nG1,{SPAN},"
    assert [send(table + word) for word in ("planned", "Annulé", "Annulé", "planned")] == [
        ["03-02 03-04"],
        [],
        [],
        ["03-02 03-04"],
    ]


def test_a_later_revision_moves_its_outage_and_an_old_list_does_not_move_it_back(send):
    header = "mRID,revision,unit,start,end,status\n"
    old, new = f"{header}a,1,G1,{SPAN},", f"{header}a,2,G1,2027-06-01,2027-06-09,"
    assert send(f"{old}\nb,1,G2,2027-03-03,2027-03-03,") == ["03-02 03-04", "03-03 03-03"]
    assert send(new) == send(old) == ["03-03 03-03", "06-01 06-09"]
    assert send(f"{header}a,3,G1,,,withdrawn") == send(new) == ["03-03 03-03"]


def test_one_id_in_two_lists_is_two_messages_if_their_units_differ(send):
    send(f"Outage ID,unit,start,end\n1,G1,{SPAN}")
    assert send("Outage ID,unit,start,end\n1,G2,2027-06-01,2027-06-09") == [
        "03-02 03-04",
        "06-01 06-09",
    ]
