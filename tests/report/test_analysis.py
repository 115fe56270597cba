import html.parser
import json
import warnings

import numpy as np
import pandas as pd
import pytest

import rlm

# Any clean series raises some warning about once in a hundred; test_checks.py is about that.
pytestmark = pytest.mark.filterwarnings("ignore::rlm.RlmWarning")

LATENT = rlm.FGN(0.8).simulate(2048, rng=0)
GRID = rlm.Rounding(2.5)
ROUNDED = GRID(LATENT)


def test_the_report_holds_what_the_estimators_give():
    report, direct = rlm.estimate(ROUNDED), rlm.local_whittle(ROUNDED, quantizer=GRID)
    assert (report.quantizer, report.step, report.n, report.m) == (GRID, 2.5, 2048, direct.m)
    assert (report.hurst, report.d) == (direct.hurst, direct.d)
    assert report.confidence_interval(0.9) == direct.confidence_interval(0.9)
    assert report.uncorrected == rlm.local_whittle(ROUNDED).hurst
    assert report.chi == pytest.approx(rlm.fit_latent(ROUNDED, GRID).chi)


def test_the_correction_recovers_the_unrounded_estimate():
    x = rlm.FGN(0.8).simulate(2**13, size=30, rng=1)
    reports = [rlm.estimate(GRID(row)) for row in x]
    gaps = np.array([(r.hurst, r.uncorrected) for r in reports]).T - rlm.local_whittle(x).hurst
    corrected, uncorrected = gaps.mean(axis=1) / (gaps.std(axis=1, ddof=1) / np.sqrt(30))
    assert abs(corrected) < 4 and uncorrected < -4


@pytest.mark.parametrize(
    "dress",
    [
        list,
        lambda y: y[:, None],
        lambda y: pd.Series(y, index=np.arange(len(y))[::-1]),
        lambda y: pd.DataFrame({"y": y}),
        lambda y: np.float32(y * 0.04 + 273.15),
        lambda y: np.int8(y / 2.5),
        lambda y: y * 1e-150,
        lambda y: y * 1e150,
    ],
)
def test_containers_and_units_change_nothing(dress):
    report, plain = rlm.estimate(dress(ROUNDED)), rlm.estimate(ROUNDED)
    assert (report.hurst, report.chi) == pytest.approx((plain.hurst, plain.chi), abs=1e-6)
    assert report.flags == plain.flags


def test_two_values_are_signs():
    report = rlm.estimate(LATENT > 0.3)
    assert (report.quantizer, report.step, report.chi) == (rlm.Sign(), None, None)
    assert report.hurst == rlm.local_whittle(LATENT > 0.3, quantizer=rlm.Sign()).hurst


def test_a_stated_quantizer_and_bandwidth():
    scale = rlm.Staircase([-1, 0, 1.5], [1, 2, 3, 7])
    y = scale(LATENT)
    assert rlm.estimate(y, scale, m=99).hurst == rlm.local_whittle(y, 99, quantizer=scale).hurst
    report = rlm.estimate(ROUNDED, None)
    assert report.hurst == report.uncorrected and "as asked" in report.verdict


def test_the_verdict():
    x = rlm.FGN(0.8).simulate(2**14, rng=2)
    assert "matters here: it lowers" in rlm.estimate(rlm.Rounding(3.5)(x), m=2000).verdict
    assert "matters little" in rlm.estimate(np.round(x, 1)).verdict
    assert "No grid" in rlm.estimate(x).verdict


def test_each_warning_of_the_report_is_issued_once_at_the_callers_line():
    with warnings.catch_warnings(record=True, action="always") as caught:
        report = rlm.estimate(np.rint(LATENT.cumsum()))
    assert tuple(str(item.message) for item in caught) == report.warnings
    assert (caught[0].category, caught[0].filename) == (rlm.NonStationaryWarning, __file__)


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (np.append(LATENT, np.nan), {}, "position 2048"),
        (LATENT[:10], {}, "at least 32"),
        ([0.1] * 100, {}, "constant"),
        (LATENT.reshape(2, -1), {}, "one series"),
        (pd.DataFrame({"a": LATENT, "b": LATENT}), {}, "not 2 columns"),
        (LATENT, {"quantizer": "sign"}, "quantizer must be"),
        (LATENT, {"quantizer": 0.1}, "quantizer"),
        (LATENT, {"quantizer": GRID}, "not on the grid"),
        (ROUNDED, {"quantizer": rlm.Sign()}, "two values"),
        (LATENT, {"m": [10, 20]}, "whole number"),
        (np.broadcast_to(np.int8(1), 10**12), {}, "at most 67,108,864"),
        (range(10**12), {}, "at most 67,108,864"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(x, options, message):
    with pytest.raises(ValueError, match=message):
        rlm.estimate(x, **options)


def test_text_html_and_json_carry_the_same_numbers():
    report = rlm.estimate(np.rint(LATENT * 8) / 128)
    fields = json.loads(json.dumps(report.to_dict(), allow_nan=False))
    assert (fields["low"], fields["high"]) == report.confidence_interval()
    for shown in (str(report), report._repr_html_()):
        assert all(f"{fields[key]:.3f}" in shown for key in ("hurst", "low", "high", "uncorrected"))
        assert "step 0.0078125 (1/128)" in shown and report.verdict in shown
    assert str(report).isascii() and max(map(len, str(report).splitlines())) <= 72


def test_a_name_stays_text():
    name = "<script>alert(1)</script> & $x$"
    tags, text = [], []
    page = html.parser.HTMLParser()
    page.handle_starttag, page.handle_data = lambda tag, _: tags.append(tag), text.append
    page.feed(rlm.estimate(pd.Series(LATENT, name=name))._repr_html_())
    assert "script" not in tags and name in text[0]
    assert "\x1b" not in str(rlm.estimate(pd.Series(LATENT, name="\x1b[2Jred")))


def test_a_name_may_be_anything():
    assert rlm.estimate(pd.Series(LATENT, name=pd.NA)).name == "<NA>"
