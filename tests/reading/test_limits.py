"""Values written as <0.5 or >100, and numbers with a mark after them."""

import io

import numpy as np
import pandas as pd
import pytest

import rlm
from rlm.reading import ReadingWarning
from rlm.reading.records import Options, read_records

DAYS = pd.date_range("2020-01-01", periods=200, name="date")
LATENT, OTHER = np.round(np.random.default_rng(0).normal(5, 2, (2, 200)), 2)
SIDES = (LATENT > 8).astype(int) - (LATENT < 3.5)
SIDES[[0, -1]] = -1
VALUES = np.choose(SIDES + 1, [3.5, LATENT, 8])
REMARKS = np.choose(SIDES + 1, ["<", "", ">"])


def cells(low="<{}", high=">{}"):
    return [(low, "{}", high)[s + 1].format(v) for s, v in zip(SIDES, VALUES, strict=True)]


def table(**columns):
    return pd.DataFrame(columns, DAYS)


def record(source, column=None, **options):
    source = io.StringIO(source) if isinstance(source, str) else source
    return read_records(source, column, Options(keep_gaps=True, **options))[0]


def check(found, values=VALUES, sides=SIDES):
    np.testing.assert_array_equal(found.series, values)
    for side, limits in zip((-1, 1), found.limits, strict=True):
        assert limits.index.equals(found.series.index)
        np.testing.assert_array_equal(limits, np.where(sides == side, values, np.nan))


@pytest.mark.parametrize(
    "spelling",
    ["<{}|>{}", "< {}|> {}", "<={}|>= {}", "≤{}|≥ {}", "&lt;{}|&gt;{}", "\uff1c{}|\uff1e{}",
     "{}<|{}>", "LT {}|greater than {}"],
)  # fmt: skip
@pytest.mark.parametrize("form", [",", ";", "\t", "lone", "xlsx", "parquet"])
def test_a_limit_however_spelled(tmp_path, spelling, form):
    frame, path = table(x=cells(*spelling.split("|"))), tmp_path / "x.xlsx"
    if form == "xlsx":
        # The numbers are numbers, and the limits were typed with a decimal comma.
        typed = frame.x.str.replace(".", ",").astype(object)
        typed.where(SIDES != 0, VALUES).to_excel(path)
    elif form == "parquet":
        frame.to_parquet(path)
    elif form == "lone":
        path.write_text("\n".join(frame.x), encoding="utf-8")
    else:
        text = frame.to_csv(sep=form, decimal=",")
        path.write_text(text.replace(".", ",") if form == ";" else text, encoding="utf-8")
    check(found := record(path))
    assert found.notes == ()


def test_limits_among_spaces():
    check(record("\n".join(map("{:%F} {}".format, DAYS, cells("< {}", ">{}")))))


def test_limits_follow_their_rows_into_time_order_and_round_gaps():
    lost = np.isin(np.arange(200), [20, 21, 90])
    check(record(table(x=cells())[~lost][::-1].to_csv()), np.where(lost, np.nan, VALUES))
    check(record("\n".join(np.where(lost, "", cells()))), np.where(lost, np.nan, VALUES))


def test_limits_in_a_calendar():
    years = pd.DataFrame(np.reshape(cells()[:192], (16, 12)), range(1990, 2006))
    check(record(years.to_csv(header=False)), VALUES[:192], SIDES[:192])


def test_a_record_that_is_mostly_limits():
    frame = table(x=np.where(LATENT < 6.5, "<6.5", LATENT.astype(str)))
    check(record(frame.to_csv()), np.maximum(LATENT, 6.5), -1 * (LATENT < 6.5))
    assert record(frame.assign(flow=OTHER).to_csv()).series.name == "flow"


def test_limits_among_words_are_no_data():
    rows = [f"{a} {b}" for a, b in zip(LATENT, OTHER, strict=True)]
    for above in "<1990 Q1>\nsilt clay", "silt <2":
        assert record("\n".join([above, *rows]), "silt").series.tolist() == list(LATENT)


def test_no_limits_are_none():
    assert record(table(x=VALUES, remark="").to_csv()).limits is None


@pytest.mark.parametrize("separator", [",", "\t"])
@pytest.mark.parametrize(
    ("names", "guessed"),
    [("r x", 0), ("x r", 0), ("y x_flag x", 0), ("x x_flag y", 0), ("q y r x", 0), ("x r y q", 0),
     ("y r x", 1), ("x r y", 1)],
)  # fmt: skip
def test_a_column_of_remarks_belongs_to_one_neighbour(separator, names, guessed):
    known = {"x": VALUES, "y": OTHER, "q": np.where(OTHER < 2, "<", "")}
    text = table(**{name: known.get(name, REMARKS) for name in names.split()}).to_csv(sep=separator)
    check(found := record(text, "x"))
    assert len(found.notes) == guessed
    every = read_records(io.StringIO(text), None, Options(keep_gaps=True), all_columns=True)
    limited = {each.series.name: each.limits is not None for each in every}
    assert limited == {"x": True} | ({"y": "q" in names} if "y" in names else {})


def test_remarks_among_other_codes_and_below_the_first_rows(monkeypatch):
    check(record(table(r=np.where(SIDES, REMARKS, ["E", ""] * 100), x=VALUES).to_csv()))
    monkeypatch.setattr("rlm.reading._base.HEAD_ROWS", 50)
    late = np.arange(200) > 60
    check(record(table(r=np.where(late, REMARKS, ""), x=VALUES).to_csv()), sides=SIDES * late)


@pytest.mark.parametrize("keep_gaps", [False, True])
def test_a_bare_series_cannot_hold_limits(keep_gaps):
    with pytest.raises(ValueError, match=r"row 2 holds '<3.5'.*rlm fit") as caught:
        rlm.read_series(io.StringIO(table(x=cells()).to_csv()), keep_gaps=keep_gaps)
    assert "missing" not in str(caught.value)
    with pytest.warns(ReadingWarning, match="'r', beside 'x', are ignored; .* rlm fit"):
        rlm.read_series(io.StringIO(table(r=REMARKS, x=VALUES).to_csv()), keep_gaps=keep_gaps)


def test_a_limit_that_is_declared_missing_takes_no_number_with_it():
    text = "x\n1.5\n<0.5\n0.5\n>99\n99\n2.5\n"
    found = record(text, missing=["<0.5", 99])
    check(found, [1.5, np.nan, 0.5, 99, np.nan, 2.5], np.array([0, 0, 0, 1, 0, 0]))
    assert rlm.read_series(io.StringIO(text), missing=["<0.5", ">99"], keep_gaps=True).count() == 4


def test_a_limit_is_not_taken_for_a_code():
    assert record("\n".join([*map(str, LATENT), ">999"])).notes == ()


def test_a_sign_behind_the_number_that_may_point_either_way():
    with pytest.raises(ValueError, match=r"'8.0<' could mean below or above 8"):
        record(table(x=cells(high="{}<")).to_csv())


@pytest.mark.parametrize(
    ("word", "below"),
    [(word, below) for word in ("BDL", "<LOD", "< DL", "not detected", "<") for below in (3, 7)]
    + [("T", 3), ("<3 mg/l", 3), ("<LOD (3)", 3), ("7+", 3)],
)
def test_a_word_for_a_limit_needs_its_number(word, below):
    with pytest.raises(ValueError, match=r"write the limit, as in <0\.5") as caught:
        record(table(x=np.where(below > LATENT, word, LATENT.astype(str))).to_csv())
    assert "missing" not in str(caught.value)


def test_nd_may_be_no_data_or_not_detected():
    text = table(x=cells(low="ND", high="{}")).to_csv()
    (note,) = record(text).notes
    assert "'ND' is read as missing" in note and "write the limit" in note
    assert record(text, missing="ND").notes == ()
    with pytest.raises(ValueError, match=r"has no value.*write the limit"):
        rlm.read_series(io.StringIO(text))


@pytest.mark.parametrize("mark", [" M", "*", "e", " (p)"])
@pytest.mark.parametrize("row", ["{1}", "{0:%F},{1}", "{0:%F} {1}"])
def test_a_number_with_a_mark_is_a_number_and_a_note(mark, row):
    written = [f"{v}{mark * (k in (9, 50, 199))}" for k, v in enumerate(LATENT)]
    with pytest.warns(ReadingWarning, match=r"3 rows with a mark .*first is row 10"):
        series = rlm.read_series(io.StringIO("\n".join(map(row.format, DAYS, written))))
    assert series.tolist() == list(LATENT)


def test_thousands_are_no_mark():
    with pytest.raises(ValueError, match=r"row 3 holds '1\.2k'"):
        record("x\n950\n1.2k\n870\n")
