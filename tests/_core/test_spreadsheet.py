import pytest

from rlm._core.spreadsheet import inert


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", " =1", "\uff1d1+1"])
def test_a_formula_becomes_text(text):
    assert inert(text) == "'" + text


@pytest.mark.parametrize("text", ["level", "a=b", "-0.5", "+1e-3", "-1,204.5", "-5%", "-", ""])
def test_words_and_numbers_stay_as_they_are(text):
    assert inert(text) == text
