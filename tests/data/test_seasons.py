"""Which periods are taken for seasons."""

import numpy as np
import pytest

import rlm
from rlm.data.seasons import calendar_periods, find_seasons, harmonics

TIME = np.arange(2400)
NOISE = np.random.default_rng(0).standard_normal(len(TIME))


def wave(period):
    return np.cos(2 * np.pi * TIME / period)


@pytest.mark.parametrize("harmonic", [1, 2, 3])
def test_a_year_may_show_only_in_one_of_its_first_harmonics(harmonic):
    assert find_seasons(NOISE + wave(12 / harmonic), 12.0) == (12.0,)


def test_the_three_strongest_cycles_are_taken_strongest_first():
    x = NOISE + sum(size * wave(p) for size, p in [(0.4, 7), (2.4, 11), (0.75, 3), (1.3, 61)])
    assert find_seasons(x, None) == (11.0, 61.0, 3.0)


def test_a_trend_with_regular_gaps_is_no_season():
    assert find_seasons(np.where(TIME % 40 < 10, np.nan, NOISE + TIME / 300), None) == ()


def test_a_season_has_twelve_harmonics_at_most_and_none_shorter_than_two_steps():
    assert harmonics(8) == [8, 4, 8 / 3, 2] and harmonics(7) == [7, 3.5, 7 / 3]
    assert harmonics(360)[-1] == 30


@pytest.mark.parametrize(
    ("per_year", "n", "periods"),
    [
        (365.25, 731, {"year": 365.25, "week": 7}),
        (365.25, 730, {"week": 7}),
        (8766, 336, {"week": 168, "day": 24}),
        (730.5, 100, {"week": 14, "day": 2}),
        (365.25 / 7, 400, {"year": 365.25 / 7}),
        (1, 400, {}),
    ],
)
def test_a_calendars_period_must_last_two_steps_and_fit_twice(per_year, n, periods):
    assert calendar_periods(per_year, n) == periods


def test_regular_gaps_invent_no_season():
    paths = rlm.FGN(0.4).simulate(2000, 30, rng=0).cumsum(axis=1)
    paths[:, np.arange(2000) % 7 < 3] = np.nan
    assert sum(7 in np.round(find_seasons(x, 365.25), 1) for x in paths) <= 2


@pytest.mark.parametrize("per_year", [12.0, None])
def test_a_season_that_drifts_is_one_season(per_year):
    time, rng = np.arange(3600), np.random.default_rng(0)
    counts = []
    for _ in range(20):
        angle = np.pi * time / 6 + np.sin(time / 250 + rng.uniform(0, 6))
        x = (3 + time / 1000) * np.sin(angle) + np.sin(2 * angle) + rng.standard_normal(3600)
        found = find_seasons(x, per_year)
        assert found[0] == pytest.approx(12, abs=0 if per_year else 0.15)
        counts.append(len(found))
    assert sum(counts) <= 22


def test_two_neighbouring_peaks_do_not_replace_each_other_for_ever():
    from statsmodels.datasets import interest_inflation

    quarters = interest_inflation.load_pandas().data.Dp.to_numpy()
    assert find_seasons(quarters, None) == (4.0,)
