"""Draws the comparison: bits per posting against list density, and each code's total size."""

import io
from itertools import cycle
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from gapindex.postings.compiled import CODECS
from gapindex.report.comparison import Comparison
from gapindex.report.measuring import whole_bytes

_LABELS = {
    **{name: name.capitalize() for name in CODECS},
    "uint32": "uint32",
    "varint": "Varint",
    "group_varint": "Group varint",
    "stream_vbyte": "Stream VByte",
    "bit_packing": "Bit packing",
    "gamma": "Elias γ",
    "delta": "Elias δ",
    "rice": "Rice",
    "elias_fano": "Elias–Fano",
    "interpolative": "Interpolative",
    "bound": "log₂ C(N, df)",
    "roaring": "Roaring",
    "partitioned_elias_fano": "Partitioned Elias–Fano",
}
_NEAR_THE_BOUND = (*CODECS, "rice", "elias_fano", "interpolative", "bound")
# The colours are Okabe and Ito's, and the markers are for printing in grey. Two codes have no curve: uint32 is flat at
# 32, and Stream VByte equals group varint.
_CURVES: dict[str, dict[str, Any]] = {
    "varint": {"color": "#E69F00", "marker": "s"},
    "group_varint": {"color": "#E69F00", "marker": "D", "linestyle": ":", "label": "Group varint, Stream VByte"},
    "bit_packing": {"color": "#777777", "marker": "x"},
    "gamma": {"color": "#CC79A7", "marker": "^"},
    "delta": {"color": "#CC79A7", "marker": "v", "linestyle": ":"},
    "elias_fano": {"color": "#56B4E9", "marker": "P"},
    "rice": {"color": "#0072B2", "marker": "+", "linestyle": ":", "markersize": 7},  # It shows from under Golomb.
    "interpolative": {"color": "#009E73", "marker": "d"},
    **{
        name: {"color": colour, "marker": "o", "markerfacecolor": colour, "linewidth": 1.7}
        for name, colour in zip(CODECS, cycle(["#0072B2", "#D55E00", "#009E73", "#CC79A7"]))
    },
    "bound": {"color": "black", "linestyle": "--", "linewidth": 0.9},
}
_OWN_CURVES = [
    {"color": colour, "marker": marker, "markersize": 5.5}
    for colour, marker in zip(("#882255", "#999933", "#332288", "#44AA99", "#AA4499"), "*h<>p", strict=True)
]
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "#E6E6E6",
    "legend.edgecolor": "none",
    "legend.fontsize": 8,
    "lines.linewidth": 1,
    "lines.markersize": 3.2,
    "lines.markerfacecolor": "white",
    "lines.markeredgewidth": 0.8,
    "pdf.fonttype": 42,  # Journals refuse the default Type 3 fonts.
    "text.usetex": False,
}


def check_format(path: Path) -> None:
    if path.suffix[1:].lower() not in FigureCanvasBase.get_supported_filetypes():
        raise ValueError(f"{path} does not end as a picture does: use .png, .svg or .pdf")


def save(comparison: Comparison, title: str, path: Path) -> None:
    with matplotlib.rc_context(_STYLE):
        draw(comparison, title).savefig(path, dpi=125)


class _Chart(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook calls this. Without it, a figure shows only after pyplot has been used."""
        self.savefig(picture := io.BytesIO(), format="png")
        return picture.getvalue()


def draw(comparison: Comparison, title: str) -> Figure:
    with matplotlib.rc_context(_STYLE):
        figure = _Chart((10.4, 6), layout="constrained")
        panels = figure.subplot_mosaic("ac;bc", width_ratios=(6, 5), height_ratios=(3, 2))
        _draw_curves(panels["a"], panels["b"], comparison)
        _draw_totals(panels["c"], comparison)
        figure.align_ylabels()
        figure.suptitle(title, x=0.005, horizontalalignment="left", fontsize=10.5, parse_math=False)
    return figure


def _draw_curves(whole: Axes, close: Axes, comparison: Comparison) -> None:
    """The best codes are too close to tell apart, so a second panel draws them with the bound or Golomb subtracted."""
    rows = [row for row in comparison.by_df().to_pylist() if row["postings"]]
    own, rate = comparison.request.own_codes, f"bits_per_{comparison.unit}"
    baseline = "bound" if "bound" in comparison.codes else "golomb"
    densities = [row["postings"] / row["lists"] / comparison.universe for row in rows if row["code"] == baseline]
    styles = {code: style for code, style in _CURVES.items() if code in comparison.codes}
    styles |= zip(own, cycle(_OWN_CURVES))
    bits = {code: np.array([row[rate] for row in rows if row["code"] == code]) for code in styles}
    for code, style in styles.items():
        whole.plot(densities, bits[code], **{"label": _LABELS.get(code, code), **style})
        if code in _NEAR_THE_BOUND or code in own:
            close.plot(densities, bits[code] - bits[baseline], **style)
    close.sharex(whole)
    whole.set_xscale("log" if rows else "linear")
    if rows and max(densities) < 200 * min(densities):  # Here matplotlib would label ticks so close that they overlap.
        whole.xaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), minor_formatter=NullFormatter())
        whole.xaxis.set_major_formatter("{x:g}")
    whole.set(title="(a) Payload by list density", ylabel=f"Bits per {comparison.unit}", ylim=(0, None))
    whole.yaxis.set_major_locator(MaxNLocator(steps=[1, 2, 4, 10], integer=True))
    whole.tick_params(labelbottom=False)
    # The labels are set afterwards, because a legend drops one that starts with an underscore.
    legend = whole.legend(whole.lines, ["-"] * len(styles), loc="best", ncols=2, columnspacing=1, handlelength=2.4)
    if rows and max(curve[-1] for curve in bits.values()) > (top := whole.get_ylim()[1]) / 2:
        whole.set_ylim(0, 1.9 * top)  # The curves do not fall far enough to leave a corner for the legend.
    for text, line in zip(legend.get_texts(), whole.lines, strict=True):
        text.set(text=line.get_label(), parse_math=False)
    close.set(title=f"(b) The same, less {_LABELS[baseline]}", xlabel="Density, df / N", ylabel=whole.get_ylabel())
    whole.grid()
    close.grid()


def _draw_totals(axes: Axes, comparison: Comparison) -> None:
    rows = sorted(comparison.overall().to_pylist(), key=lambda row: -row["total_bytes"])
    largest = rows[0]["total_bytes"]
    unit, scale = ("GB", 1e9) if largest >= 1e9 else ("MB", 1e6) if largest >= 1e6 else ("kB", 1e3)
    parts = [
        ("Payload", "#44688A", [whole_bytes(row["payload_bits"]) for row in rows]),
        ("Padding and skips", "#E69F00", [row["padding_bytes"] + row["skip_bytes"] for row in rows]),
        ("Dictionary", "#C8C8C8", [row["dictionary_bytes"] for row in rows]),
    ]
    places, ends = range(len(rows)), np.zeros(len(rows))
    axes.set_yticks(places, [_LABELS.get(row["code"], row["code"]) for row in rows], parse_math=False)
    for name, colour, sizes in parts:
        widths = np.array(sizes) / scale
        if widths.any() or name == "Payload":
            axes.barh(places, widths, 0.62, ends, color=colour, label=name)
        ends = ends + widths
    for place, (row, label, end) in enumerate(zip(rows, axes.get_yticklabels(), ends, strict=True)):
        weight = "bold" if row["code"] in (*CODECS, *comparison.request.own_codes) else "normal"
        label.set_fontweight(weight)
        rate = row[f"bits_per_{comparison.unit}"]
        axes.text(end, place, f" {end:.2f} ({rate:.2f})", va="center", size=8, weight=weight)
    axes.set(title=f"(c) Total size (payload bits per {comparison.unit})", xlabel=f"Size, {unit}")
    axes.set(xlim=(0, 1.35 * max(largest, 1) / scale), ylim=(len(rows) - 0.4, -0.6))
    axes.tick_params("y", length=0)
    axes.legend(loc="lower right")
