"""Size against speed."""

from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

_COLOURS = {"tantivy": "#d55e00", "Lucene": "#009e73", "FTS5": "#666666"}
_OURS = "#0072b2"


def draw(points: dict[str, dict[str, tuple[float, float]]], file: Path) -> None:
    """`points` has, by corpus and index, megabytes and microseconds."""
    figure = Figure((4 * len(points), 3.6), layout="constrained")
    for axes, (corpus, engines) in zip(figure.subplots(1, len(points), squeeze=False)[0], points.items(), strict=True):
        for label, place in engines.items():
            colour = _COLOURS.get(label, _OURS)
            axes.plot(*place, "o", color=colour)
            to_the_left = "reorder" in label or label == "FTS5"
            text = "gapindex" if label == "default" else label.replace(", ", ",\n")
            offset, side = ((-7, 0), "right") if to_the_left else ((7, 0), "left")
            axes.annotate(text, place, offset, textcoords="offset points", ha=side, va="center", color=colour)
        widest = max(megabytes for megabytes, _ in engines.values())
        axes.set(title=corpus, xlabel="whole folder, MB", xlim=(0, 1.3 * widest), yscale="log")
        axes.margins(y=0.15)
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter("{x:,.0f}")
        axes.minorticks_off()
        axes.grid(alpha=0.3)
        axes.spines[["top", "right"]].set_visible(False)
    figure.supylabel("µs a count, cache off", fontsize="medium")
    figure.savefig(file, dpi=110)
