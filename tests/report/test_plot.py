import pytest

from gapindex.report.id_lists import compare_named

pytest.importorskip("matplotlib")

from gapindex.report import plot


def test_the_picture_shows_the_tables():
    comparison = compare_named(enumerate([[5], [900], range(0, 1000, 10)]), 1000, None)
    panels = {axes.get_label(): axes for axes in plot.draw(comparison, "title").axes}
    [varint] = [line for line in panels["a"].lines if line.get_label() == "Varint"]
    assert varint.get_xydata().tolist() == [[0.001, 12], [0.1, 8]]
    ends = [1000 * (bar.get_x() + bar.get_width()) for bar in panels["c"].containers[-1]]
    assert ends == pytest.approx(sorted(comparison.overall()["total_bytes"].to_pylist(), reverse=True))


@pytest.mark.filterwarnings("error")
def test_nothing_is_drawn_under_a_title_that_is_not_mathematics(tmp_path):
    plot.save(compare_named([], None, None), r"$\nonsense$", tmp_path / "empty.svg")
    assert r"$\nonsense$" in (tmp_path / "empty.svg").read_text()
