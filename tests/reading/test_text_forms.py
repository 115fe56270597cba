"""A text file as people really save it gives the same series as a clean one."""

import bz2
import gzip
import io
import lzma
import zipfile

import numpy as np
import pandas as pd
import pytest

import rlm
from rlm.reading import ReadingWarning

VALUES = np.round(np.random.default_rng(0).normal(300, 900, 60), 2)
DATES = pd.date_range("2021-01-01", periods=len(VALUES))


def lines(template, header=None, number="{:.2f}".format):
    rows = [
        template.format(v=number(v), d=d, i=i)
        for i, (d, v) in enumerate(zip(DATES, VALUES, strict=True), 1)
    ]
    return "\n".join(rows if header is None else [header, *rows]) + "\n"


def comma(value):
    return f"{value:.2f}".replace(".", ",")


def continental(value):
    return f"{value:,.2f}".translate(str.maketrans(",.", ".,"))


CLEAN = lines("{d:%Y-%m-%d},{v}", "date,flow")
ACCENTED = CLEAN.replace("flow", "débit")

FORMS = {
    "csv": CLEAN,
    "tsv": lines("{d:%Y-%m-%d}\t{v}", "date\tflow"),
    "bars": lines("{d:%Y-%m-%d}|{v}", "date|flow"),
    "spaces": lines("  {i:>4}   {v:>10}", "   row         flow"),
    "spaces, with times": lines("{d:%Y-%m-%d %H:%M} {v}", "time flow"),
    "spaces, decimal commas": lines("{d:%Y-%m-%d} {v}", "date flow", comma),
    "spaces, names with spaces": lines("{i}   {v}", "row number   river flow"),
    "spaces, ruled": lines("{i}  {v}", "row  flow\n---  ----"),
    "R's write.table": lines('"{i}" {v}', '"x"'),
    "R's write.csv": lines('"{i}",{v}', '"","x"'),
    "pandas, unnamed": lines("{i},{v}", ",0"),
    "bare column": lines("{v}"),
    "one named column": lines("{v}", "flow"),
    "one column called y": lines("{v}", "y"),
    "one column under a title": lines("{v}", "Gauge 7, daily\n\nflow\n(m3/s)"),
    "one column of decimal commas": lines("{v}", "flow", comma),
    "one column with thousands": lines("{v}", "flow", "{:,.2f}".format),
    "one column with spaced thousands": lines(
        "{v}", "flow", lambda v: f"{v:,.2f}".replace(",", " ")
    ),
    "one column, double spaced": lines("{v}\n"),
    "one row": lines("{v}").replace("\n", ",")[:-1],
    "numpy's savetxt": lines("{v}", "# flow", "{:.18e}".format),
    "fortran exponents": lines("{v}", None, lambda v: f"{v:.8E}".replace("E", "D")),
    "no header, dates": lines("{d:%d/%m/%Y},{v}"),
    "no header, row numbers": lines("{i},{v}"),
    "no header, seconds": lines("{i}.5 {v}"),
    "semicolons, decimal commas": lines("{d:%d.%m.%Y};{v}", "Datum;Wert", comma),
    "semicolons, thousands points": lines("{d:%d.%m.%Y};{v}", "Datum;Wert", continental),
    "semicolons, no header": lines("{i};{v}", None, comma),
    "semicolons, comma in a name": lines("{i};{v}", "Nr;Abfluss, mittel", comma),
    "quoted decimal commas": lines('{d:%Y-%m-%d},"{v}"', "date,flow", comma),
    "quoted thousands": lines('{d:%Y-%m-%d},"{v}"', "date,flow", "{:,.2f}".format),
    "no-break thousands": lines("{i};{v}", "n;x", lambda v: continental(v).replace(".", "\xa0")),
    "swiss thousands": lines("{i};{v}", "n;x", lambda v: f"{v:,.2f}".replace(",", "'")),
    "dollars": lines('{d:%b %d %Y},"${v}"', "date,price", "{:,.2f}".format),
    "typographic minus": lines("{i},{v}", "n,x").replace("-", "\u2212"),
    "brackets": lines("{i},{v}", "n,x", lambda v: f"({-v:.2f})" if v < 0 else f"{v:.2f}"),
    "title rows": "River flow\nStation 12, upper reach\n\n" + CLEAN,
    "padded title rows": "River flow,\n,\n" + CLEAN,
    "settings above": "Station,249\nHeight,71\n" + CLEAN,
    "settings above names": "Station,249\nHeight,71\n" + lines("Upper,{v}", "site,flow"),
    "a table of settings above": "lat,lon,zone\n52.5,13.4,GMT\n\n" + CLEAN,
    "a year for a title": lines("{v}", "Flow\n2021\n\nvalue"),
    "a remark after a value": lines("{v}").replace("\n", " # checked\n", 1),
    "title above no header": "River flow\n" + lines("{i},{v}"),
    "long preamble": "A note, with 1 number; and more\n" * 300 + CLEAN,
    "header behind #": "# about\n# " + CLEAN,
    "header behind #, then blank": lines("  249,{d:%Y%m%d}, {v}", "# STN,YYYYMMDD, FG\n"),
    "comments between rows": CLEAN.replace("\n2021-01-09", "\n# new gauge, 2, 3\n2021-01-09"),
    "units row": lines("{d:%Y-%m-%d},{v}", "date,flow\n,m3/s"),
    "a year for a name": lines("{d:%Y-%m-%d},{v}", "date,2021"),
    "separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "padded cells": lines(" {d:%Y-%m-%d} ,\t{v}  ", " date , flow "),
    "all quoted": lines('"{d:%Y-%m-%d}","{v}"', '"date","flow"'),
    "blank lines": "\n\n" + CLEAN.replace("\n2021-01-09", "\n\n  \n2021-01-09") + "\n\n",
    "trailing separators": lines("{d:%Y-%m-%d},{v},", "date,flow,") + ",,\n,,\n",
    "trailing separators, data only": lines("{d:%Y-%m-%d},{v},", "date,flow"),
    "no final line end": CLEAN[:-1],
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "mac line ends": CLEAN.replace("\n", "\r"),
    "year, month, day": lines("{d.year},{d.month},{d.day},{v}", "Year,Month,Day,flow"),
    "text beside": lines('{d:%Y-%m-%d},"New York, NY 10 001",{v}', "date,site,flow"),
    "line break in a cell": lines('{i},{v},"a"', "n,x,note").replace('"a"', '"a\nb"', 1),
    "a quote never closed": lines("{i},{v},a", "n,x,note").replace(",a", ',"a', 1),
    "ditto marks": lines('{i},",{v},"', "n,site,x,note").replace('"', "a", 2),
    "two ditto marks together": lines('{i},",",{v}', "n,site,note,x").replace('"', "a", 2),
    "ditto marks among spaces": lines('{i} {v} "', "n x note").replace('"', "a", 1),
    "spaces, with AM and PM": lines("{d:%m/%d/%Y %I:%M %p} {v}", "time flow"),
    "banners": "########\n# flow\n########\n" + lines("{v}"),
    "mostly absent remarks": lines("{i},{v}", "n,x,remark").replace("\n3,", ",checked\n3,", 1),
    "dates last": lines("{v},{d:%Y-%m-%dT%H:%M:%SZ}", "flow,time"),
    "code fence": f"```csv\n{CLEAN}```\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_layouts(tmp_path, form):
    path = tmp_path / "series.txt"
    path.write_bytes(FORMS[form].encode())
    np.testing.assert_array_equal(rlm.read_series(path), VALUES)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(tmp_path, encoding):
    path = tmp_path / "series.csv"
    path.write_bytes(ACCENTED.encode(encoding))
    pd.testing.assert_series_equal(rlm.read_series(path), pd.Series(VALUES, name="débit"))


@pytest.mark.parametrize(("name", "encoding"), [("сток", "cp1251"), ("流量", "gbk")])
def test_other_code_pages_matter_only_for_names(tmp_path, name, encoding):
    path = tmp_path / "series.csv"
    path.write_bytes(CLEAN.replace("flow", name).encode(encoding))
    np.testing.assert_array_equal(rlm.read_series(path), VALUES)
    with pytest.raises(ValueError, match="--encoding"):
        rlm.read_series(path, name)
    assert rlm.read_series(path, name, encoding=encoding).name == name


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_compression_is_recognized_without_an_extension(tmp_path, module):
    path = tmp_path / "series"
    path.write_bytes(module.compress(ACCENTED.encode("utf-16")))
    np.testing.assert_array_equal(rlm.read_series(path), VALUES)


def test_a_zip_archive_must_hold_one_file(tmp_path):
    path = tmp_path / "series.zip"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("a.csv", CLEAN)
    np.testing.assert_array_equal(rlm.read_series(path), VALUES)
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("b.csv", CLEAN)
    with pytest.raises(ValueError, match=r"2 files \('a.csv', 'b.csv'\)"):
        rlm.read_series(path)


@pytest.mark.parametrize("stream", [io.StringIO(CLEAN), io.BytesIO(CLEAN.encode())])
def test_an_open_file_is_read_and_left_open(stream):
    np.testing.assert_array_equal(rlm.read_series(stream), VALUES)
    assert not stream.closed


@pytest.mark.parametrize(
    ("plus", "minus"),
    [("buy", "sell"), ("B", "S"), ("True", "False"), ("TRUE", "false"), ("+", "-"), ("+1", "-1")],
)
@pytest.mark.parametrize(
    ("header", "template"), [(None, "{v}"), ("side", "{v}"), ("n,y", "{i}, {v} ")]
)
def test_signs(tmp_path, plus, minus, header, template):
    path = tmp_path / "signs.csv"
    path.write_text(lines(template, header, lambda v: plus if v > 0 else minus))
    np.testing.assert_array_equal(rlm.read_series(path), np.sign(VALUES))


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (CLEAN + "Total,12.5\n", r"from 62 on \('Total'\)"),
        (CLEAN + "Total,12.5\nMean,3\n\nSource: us\n", r"from 62 on \('Total'\)"),
        (CLEAN + "\nSource: a gauge, a pen, and a boat\n", "from 63 on"),
        (lines("{v}") + "end of data\n", r"from 61 on \('end of data'\)"),
        (lines("{v}", "flow\nabout 12"), r"row 2 \('about 12'\) is read as a header"),
        (lines("{v}", "0"), "row 1 is read as a header"),
    ],
)
def test_rows_that_are_left_out_are_named(tmp_path, text, note):
    path = tmp_path / "series.csv"
    path.write_text(text)
    with pytest.warns(ReadingWarning, match=note):
        np.testing.assert_array_equal(rlm.read_series(path), VALUES)


@pytest.mark.parametrize("index", [False, True])
@pytest.mark.filterwarnings("ignore:row 1 is read as a header")
def test_whole_numbers_that_pandas_saved_without_a_name(tmp_path, index):
    for values in (np.sign(VALUES), np.abs(VALUES) // 100 + 80):
        pd.Series(values.astype(int)).to_csv(tmp_path / "series.csv", index=index)
        np.testing.assert_array_equal(rlm.read_series(tmp_path / "series.csv"), values)


def test_a_file_longer_than_its_head_and_than_one_chunk(tmp_path, monkeypatch):
    monkeypatch.setattr("rlm.reading._table.text._BLOCK", 2000)
    values = np.random.default_rng(1).normal(size=20_000)
    path = tmp_path / "long.csv"
    pd.Series(values, name="x").to_csv(path)
    np.testing.assert_array_equal(rlm.read_series(path), values)
