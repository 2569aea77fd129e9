import pytest

import gapindex
from gapindex import codes
from gapindex.report.comparison import Request
from gapindex.report.id_lists import compare_named

pytest.importorskip("matplotlib")

from gapindex.report import chart


def test_the_picture_shows_the_tables():
    comparison = compare_named(enumerate([[5], [900], range(0, 1000, 10)]), 1000, Request())
    panels = {axes.get_label(): axes for axes in chart.draw(comparison, "title").axes}
    [varint] = [line for line in panels["a"].lines if line.get_label() == "Varint"]
    assert varint.get_xydata().tolist() == [[0.001, 12], [0.1, 8]]
    ends = [1000 * (bar.get_x() + bar.get_width()) for bar in panels["c"].containers[-1]]
    assert ends == pytest.approx(sorted(comparison.overall()["total_bytes"].to_pylist(), reverse=True))


@pytest.mark.filterwarnings("error")
def test_nothing_is_drawn_under_a_title_that_is_not_mathematics(tmp_path):
    chart.save(compare_named([], None, Request()), r"$\nonsense$", tmp_path / "empty.svg")
    assert r"$\nonsense$" in (tmp_path / "empty.svg").read_text()


@pytest.mark.parametrize("of", ["ids", "frequencies", "positions"])
def test_plot_draws_the_users_codes_under_their_own_names(path, of):
    index = gapindex.build(["a b a", "b", "c a a a"], path, detail="positions")
    own = {r"$\nonsense$": codes.ExpGolomb(2), "_hidden": lambda ids, _: 5 * len(ids), "Varint": codes.Varint()}
    figure = gapindex.plot(index, codes=own, of=of)
    panels = {axes.get_label(): axes for axes in figure.axes}
    assert [text.get_text() for text in panels["a"].get_legend().get_texts()][-3:] == [*own]
    assert set(panels["a"].lines[-2].get_ydata()) == {5}
    assert len(panels["c"].get_yticklabels()) == len(index.compare(codes=own, of=of))
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_plot_takes_lists():
    assert "N = 1,000" in gapindex.plot({"tens": range(0, 1000, 10)}, 1000).get_suptitle()
    with pytest.raises(ValueError, match="pass an index"):
        gapindex.plot([[1]], of="positions")
