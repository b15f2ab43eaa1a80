import pytest

from mpc_gms.files.dates import read_dates, read_stamps
from mpc_gms.files.tables import read_table
from mpc_gms.model.base import InputError


def column(*cells):
    table = read_table("\n".join(f"x\t{cell}" for cell in cells).encode(), "f")
    return table.column(1, "start", range(len(cells)))


def dates(*cells, order=None):
    return [day and day.isoformat() for day in read_dates(column(*cells), order)]


@pytest.mark.parametrize(
    "written",
    [
        *("2027-02-15", "2027/2/15", "20270215", "15.02.2027", "15.2.27", "15/02/2027", "2/15/27"),
        *("15-FEB-2027", "15FEB2027", "February 15th, 2027", "Mon, 15 Feb 2027", "2027-Feb-15"),
        *("15 février 2027", "15. Februar 2027", "15 de febrero de 2027", "2027年2月15日"),
        *("2027-W07", "46433", "2027. 02. 15."),
    ],
)
def test_a_date_is_read_however_it_is_written(written):
    assert dates(written, "") == ["2027-02-15", None]


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("2027-02-15T13:30:00.000Z", "2027-02-15T13:30:00+00:00"),
        ("2027-02-15 13:30 +0530", "2027-02-15T13:30:00+05:30"),
        ("2027-02-15T13-05", "2027-02-15T13:00:00-05:00"),
        ("15.02.2027 13.30 (CET)", "2027-02-15T13:30:00+01:00"),
        ("2/15/2027 12:30 AM", "2027-02-15T00:30:00"),
        ("2/15/2027 1\u202fp.m.", "2027-02-15T13:00:00"),
        ("15/02/2027 13h30", "2027-02-15T13:30:00"),
        ("2027-02-14 24:00", "2027-02-15T00:00:00"),
        ("15FEB2027:13:30:00", "2027-02-15T13:30:00"),
        ("202702151330", "2027-02-15T13:30:00"),
        ("46433,5625", "2027-02-15T13:30:00"),
        ("1802698200000", "2027-02-15T13:30:00+00:00"),
    ],
)
def test_a_time_is_read_with_its_offset(written, meant):
    assert dates(written) == [meant]


def test_one_date_anywhere_in_the_column_settles_the_order():
    assert dates("01/02/2027", "13/02/2027")[0] == "2027-02-01"
    assert dates("01/02/2027", "02/13/2027")[0] == "2027-01-02"


def test_a_doubtful_order_is_asked_for():
    with pytest.raises(InputError, match=r"2027-02-01 or 2027-01-02.*--date-order dmy or"):
        dates("01/02/2027", "03/04/2027")
    assert dates("01/02/2027", order="mdy") == ["2027-01-02"]


@pytest.mark.parametrize(
    ("form", "order"), [("{}/03/2027", "dmy"), ("03/{}/2027", "mdy"), ("27-03-{}", "ymd")]
)
def test_in_a_regular_series_days_that_follow_on_settle_the_order(form, order):
    cells = [form.format(f"{day:02d}") for day in range(1, 8)]
    assert read_stamps(column(*cells), regular=True).order == order


@pytest.mark.parametrize("cell", ["02/14/2027", "31/02/2027", "2027-W53", "0001-01-01", "soon"])
def test_a_date_that_does_not_fit_is_refused_with_its_line(cell):
    with pytest.raises(InputError, match="f, line 3, column 'start'"):
        dates("13/02/2027", "14/02/2027", cell)
