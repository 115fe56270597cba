import numpy as np
import pytest

import rlm


def heights(ax, label):
    (found,) = (line for line in ax.lines if line.get_label() == label)
    return found.get_ydata()


def test_ours_and_the_published_numbers_stand_in_their_own_places():
    ours = rlm.paper.published()
    ours["mean"] += 0.01
    ours["se"] *= 2
    short, long, gaps, _ = rlm.paper.table_figure(ours, 1).axes
    # Table 1 of the paper: signs at n = 2^10, and chi = 0.1 at n = 2^14.
    np.testing.assert_allclose(heights(short, "signs, published")[:3], [0.4411, 0.6610, 0.8670])
    means = np.array([0.6659, 0.6567, 0.6447, 0.6323])
    np.testing.assert_allclose(heights(long, "χ = 0.1"), means + 0.01)
    errors = np.array([0.0035, 0.0023, 0.0016, 0.0011])
    np.testing.assert_allclose(heights(gaps, "signs"), 0.01 / (np.sqrt(5) * errors))
    assert gaps.get_ylim()[1] > heights(gaps, "signs").max()


def test_one_length_of_a_dfa_table_gives_one_column():
    top, bottom = rlm.paper.table_figure(rlm.paper.published().query("n == 1024"), 4).axes
    assert top.get_title() == "H = 0.85, n = 1,024"
    assert [tick.get_text() for tick in bottom.get_xticklabels()] == ["0.25", "0.5", "0.75", "1"]


def test_rows_that_the_paper_lacks_are_drawn_without_a_comparison():
    ours = rlm.paper.published().replace({"chi": {0.5: 2.0}})
    top, _, gaps, _ = rlm.paper.table_figure(ours, 1).axes
    assert heights(top, "χ = 2")[0] == 0.6809
    assert np.isnan(heights(gaps, "χ = 2")).all()


def test_a_missing_table_or_column_is_named():
    with pytest.raises(ValueError, match="not 5"):
        rlm.paper.table_figure(rlm.paper.published(), 5)
    with pytest.raises(ValueError, match=r"paper\.reproduce"):
        rlm.paper.table_figure(rlm.paper.published().drop(columns="se"), 1)
