"""Where a file could mean two things, the message names the option that settles it."""

import io

import pytest

import rlm
from rlm.reading import ReadingWarning

WEATHER = "date,ind,Wind (m/s),ind,TEMP\n2020-01-01,0,4,1,7.5\n2020-01-02,1,2,0,6.5\n"


def read(text, *args, **options):
    return rlm.read_series(io.StringIO(text), *args, **options).tolist()


def test_several_candidates_are_listed():
    with pytest.raises(ValueError, match=r"'ind', 'Wind \(m/s\)', 'ind', 'TEMP'.*--column"):
        read(WEATHER)


@pytest.mark.parametrize("column", ["Wind (m/s)", "wind (M/S)", " wind", 3, "3"])
def test_a_column_by_name_in_any_case_or_by_number(column):
    assert read(WEATHER, column) == [4, 2]


def test_an_exact_name_wins_over_another_case():
    assert read("x,X\n1.5,2.5\n3.5,0.5\n", "X") == [2.5, 0.5]


@pytest.mark.parametrize("header", ["a,b\n(m),(s)", "Group,\na,b"])
def test_the_names_are_found_among_units_and_groups(header):
    assert read(f"{header}\n1.5,2.5\n3.5,0.5\n", "b") == [2.5, 0.5]


@pytest.mark.parametrize(
    ("column", "message"),
    [
        ("ind", "columns 2, 4 are all called 'ind'"),
        ("rain", "no column 'rain'; the columns are 'date', 'ind'"),
        (0, "count from 1"),
        ("date", "row 2 holds '2020-01-01'"),
    ],
)
def test_a_column_that_cannot_be_used(column, message):
    with pytest.raises(ValueError, match=message):
        read(WEATHER, column)


@pytest.mark.parametrize(
    "text", ["x\n1,234\n2,500\n1,100\n", 'n,x\n1,"1,234"\n2,"2,500"\n3,"1,100"\n']
)
def test_a_comma_before_three_digits(text):
    with pytest.raises(ValueError, match=r"'1,234' is ambiguous.*--decimal"):
        read(text)
    assert read(text, decimal=".") == [1234, 2500, 1100]
    assert read(text, decimal=",") == [1.234, 2.5, 1.1]


def test_another_cell_or_column_settles_the_mark():
    assert read("x\n1,234\n0,500\n") == [1.234, 0.5]
    assert read("a;b\n1.234;0,5\n2.500;1,25\n", "a") == [1234, 2500]
    with pytest.warns(ReadingWarning, match="thousands"):
        assert read("x\n1,234\n987\n950\n12\n") == [1234, 987, 950, 12]


def test_a_bare_comma_may_be_a_mark_or_a_separator():
    text = "0,5\n0,7\n0,25\n0,5\n"
    with pytest.raises(ValueError, match=r"ambiguous.*--decimal.*--separator"):
        read(text)
    assert read(text, decimal=",") == [0.5, 0.7, 0.25, 0.5]
    assert read(text, 2) == read(text, separator=",") == [5, 7, 25, 5]
    assert read("622,1157\n623,1088\n624,1169\n") == [1157, 1088, 1169]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("date,x\n", "no rows of numbers"),
        ("<html><body>Not found</body></html>", "no rows of numbers"),
        ("\x89PNG\r\n\x1a\n" + "\x01\x02\x03" * 20, "not a table"),
        ("x\n1.5\n2.5\nabout 3\n1.5\n", "row 4 holds 'about 3'"),
        ("x\n1.5\n2.5\n0.5\ninf\n", "row 5 holds 'inf'"),
        ("x\nbuy\nsell\nhold\nbuy\nsell\n", "row 4 holds 'hold'"),
        ("n;x\n1;1.5\n2;2.5\n3;0,5\n", "row 4 holds '0,5'.*decimal mark"),
        ("n,x\n1,999.5\n2,1,234.5\n3,12.5\n4,13.5\n5,1.5\n", "row 3 has more than the 2 fields"),
        ("n,x\n1,1,999.5\n2,1,234.5\n3,2,012.5\n", "row 2 has more than the 2 fields"),
    ],
)
def test_refusals_name_the_cause(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


@pytest.mark.parametrize(
    "options",
    [{"decimal": ";"}, {"separator": "::"}, {"encoding": "x"}, {"missing": None}, {"sheet": "a"}],
)
def test_bad_options(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        read("1\n2\n", **options)


def test_too_many_lines(monkeypatch):
    monkeypatch.setattr("rlm.reading._base.MAX_LENGTH", 100)
    with pytest.raises(ValueError, match="more than 100 rows"):
        read("1\n" * 10_000)
