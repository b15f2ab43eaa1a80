import pytest

from mpc_gms.files.numbers import read_numbers
from mpc_gms.files.tables import read_table
from mpc_gms.model.base import InputError


def numbers(*cells, separator=";", beside="x", decimal=None):
    text = "\n".join(f'{beside}{separator}"{cell}"' for cell in cells)
    table = read_table(text.encode(), "f")
    return read_numbers(table.column(1, "mw", range(len(cells))), decimal).values


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1.234", "1,5"], [1234, 1.5]),
        (["1.234", "1.5"], [1.234, 1.5]),
        (["1,234", "1,234,567"], [1234, 1234567]),
        (["1,234", "0,125"], [1.234, 0.125]),
        (["1.234", "1234.567"], [1.234, 1234.567]),
        (["1 234,5", "2\xa0000", "3\u202f000"], [1234.5, 2000, 3000]),
        (["1'234.5", "1,23,456"], [1234.5, 123456]),
        (["\u22125", "+1,5E+03"], [-5, 1500]),
        (["", "-", "N/A", "#DIV/0!", "7"], [None, None, None, None, 7]),
    ],
)
def test_the_whole_column_settles_the_decimal_mark(cells, values):
    assert numbers(*cells) == values


@pytest.mark.parametrize(("cell", "separator"), [("1.234", ";"), ("1,234", ";"), ("1,234", ",")])
def test_a_doubtful_mark_is_asked_for(cell, separator):
    with pytest.raises(InputError, match=r"line 2.*--decimal point or --decimal comma"):
        numbers("987", cell, separator=separator)


def test_a_doubtful_mark_is_settled_by_the_flag_the_neighbours_or_commas_between_cells():
    assert numbers("1.234", decimal="comma") == numbers("1.234", beside="0,5") == [1234]
    assert numbers("1.234", separator=",") == [1.234]


@pytest.mark.parametrize("cell", ["2,5", "1.2.3", "12 5", "inf", "1e400", "1_000", "5 MW"])
def test_a_cell_that_does_not_fit_is_refused_with_its_line(cell):
    with pytest.raises(InputError, match="f, line 2, column 'mw'"):
        numbers("1.5", cell)
