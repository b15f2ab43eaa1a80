import io
import zipfile
from datetime import date, datetime

import openpyxl
import pytest
import xlsxwriter

from mpc_gms.files.formats.table import MOST_COLUMNS, MOST_ROWS
from mpc_gms.files.tables import MOST_BYTES, cell_text, read_bytes, read_table
from mpc_gms.model.base import InputError
from tests.files.series.workbooks import saved, xls, xlsx


def rows(content):
    data = content if isinstance(content, bytes) else content.encode()
    return list(read_table(data, "f").rows)


def repacked(workbook, part, change):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook)) as old:
        parts = {name: old.read(name) for name in old.namelist()}
    parts[part] = change(parts.get(part))
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as new:
        for name, content in parts.items():
            new.writestr(name, content)
    return file.getvalue()


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *((e, "Müller") for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")),
        ("utf-32", "Müller"),
        ("cp1252", "Énergie € prévue"),
        ("cp1250", "Zapotrzebowanie łącznie, moc dostępna"),
        ("cp1251", "Потребление мощности"),
        ("cp932", "実績(万kW)"),
    ],
)
def test_the_encoding_is_judged_from_the_bytes(encoding, name):
    assert rows(f"id;{name}\r\n1;2\r\n".encode(encoding)) == [("id", name), ("1", "2")]


@pytest.mark.parametrize(
    ("text", "last"),
    [
        ("a;b\nx;1,5\ny;2,5", ("y", "2,5")),
        ("Report, final\nMade, today\na, net;b\n" + "x;1,5\n" * 5, ("x", "1,5")),
        ("a,b\nx,10;10;5\ny,1;2", ("y", "1;2")),
        ("a\tb\nx, y\t1,5", ("x, y", "1,5")),
        ("a|b\nx|1", ("x", "1")),
        ('a, b\n"x, y", "1,5"', ("x, y", "1,5")),
        ("sep=;\na,b;c\n1,2;3", ("1,2", "3")),
    ],
)
def test_the_separator_is_judged_from_the_lines(text, last):
    assert rows(text)[-1] == last


def test_rows_keep_their_line_numbers():
    table = read_table(b'a,b\r\n\r\n,\r\n"two\nlines",1\r\nx,2', "f")
    assert list(table.lines) == [1, 4, 6]
    assert table.place(2) == "f, line 6"


@pytest.mark.parametrize("write", [xlsx, xls])
def test_a_workbook_gives_numbers_and_dates_without_doubt(write):
    moment = datetime.fromisoformat("2027-02-01 13:00")
    table = read_table(write(Empty=[], Units=[[], [101, 1.234, moment, " x "]]), "f")
    assert table.rows == [(101, 1.234, "2027-02-01 13:00:00", "x")]
    assert cell_text(table.rows[0][0]) == "101"
    assert table.place(0) == "f, sheet 'Units', row 2"


def test_an_unknown_sheet_is_refused_with_the_known_ones():
    with pytest.raises(InputError, match="name one of 'A', 'B'"):
        read_table(xlsx(A=[[1]], B=[[date(2027, 1, 1)]]), "f", sheet="C")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (b" \r\n,,\n", "is empty"),
        (b'a,b\n1,"2\n3,4\n', "line 2: a quote is never closed"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "neither text nor a workbook"),
        (b"<!DOCTYPE html><p>Sign in", "web page"),
        (b"\x1f\x8b\x08\x00", "damaged or cut short"),
        ("a,b".encode("utf-16")[:-1], "cut short"),
        (b'[{"a": 1},\n{"a"', "line 2: the JSON is broken"),
        (b'{"a": 1}', "without a table"),
        (b'[{"a": [1]}]', "without a table"),
        (b"[" * 100_000, "nested too deeply"),
        (xlsx(A=[[1]])[:-200], "damaged or cut short"),
        (xls(A=[[1]])[:1000], "cannot be read as a workbook"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_table_is_refused_with_its_cause(data, cause):
    with pytest.raises(InputError, match=cause):
        rows(data)


@pytest.mark.parametrize(("piece", "count"), [(b"1,2\n", MOST_ROWS), (b"1,", MOST_COLUMNS)])
def test_a_table_past_a_limit_is_refused(piece, count):
    with pytest.raises(InputError, match=f"limit of {count:,}"):
        rows(piece * (count + 1))


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "big").open("wb") as file:
        file.truncate(MOST_BYTES + 1)
    with pytest.raises(InputError, match="limit of 200,000,000 bytes"):
        read_bytes(tmp_path / "big")


def test_a_workbook_that_unpacks_without_end_is_refused():
    data = repacked(xlsx(A=[[1]]), "xl/worksheets/sheet1.xml", lambda xml: xml + b" " * 30_000_000)
    with pytest.raises(InputError, match="expands past the limit"):
        rows(data)


def test_a_cell_in_the_far_corner_is_refused():
    workbook = openpyxl.Workbook()
    workbook.active["A1"] = workbook.active["XFD1048576"] = 1
    with pytest.raises(InputError, match="expands past the limit"):
        rows(saved(workbook))


def test_one_long_text_used_over_and_over_is_refused():
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as workbook:
        workbook.add_worksheet().write_column(0, 0, ["word"] * 5000)
    long = b"w" * 1_000_000
    data = repacked(file.getvalue(), "xl/sharedStrings.xml", lambda xml: xml.replace(b"word", long))
    with pytest.raises(InputError, match="expands past the limit"):
        rows(data)
