"""Draw a stored figure, as PNG for the page and as PDF for papers."""

from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullLocator

from sf6eos.data.artifacts import read_artifact, read_metadata
from sf6eos.data.files import replacing

# Okabe and Ito's palette, without its yellow; markers differ too.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#666666")
_MARKERS = "os^Dv<>P"
_LINES = {"line": "-", "dashed": "--", "dotted": ":", "joined": "-"}
_STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.grid": True,
    "grid.color": "#e8e8e8",
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "pdf.fonttype": 42,
    "lines.linewidth": 1.3,
}
_DPI = 140
_MOST_LEGEND_ENTRIES = 24
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def _power_label(value: float, position: float) -> str:
    """Plain text: typesetting powers of ten as mathematics takes most of a figure's time."""
    mantissa, power = f"{value:.0e}".split("e")
    return f"{mantissa}·" * (mantissa != "1") + "10" + str(int(power)).translate(_SUPERSCRIPTS)


def _look(style: str, index: int | None) -> dict[str, Any]:
    """`index` numbers the colour group; None is black."""
    colour = "black" if index is None else _COLOURS[index % len(_COLOURS)]
    look: dict[str, Any] = {"color": colour, "linestyle": _LINES.get(style, "none")}
    if style in ("points", "joined", "dots"):
        look["marker"] = _MARKERS[(index or 0) % len(_MARKERS)]
    if style == "dots":
        return look | {"markersize": 2, "markeredgewidth": 0, "rasterized": True}
    return look | {"markersize": 4, "markerfacecolor": "none", "markeredgewidth": 0.9, "zorder": 3}


class _Canvas:
    def __init__(self, data: pd.DataFrame, layout: dict[str, Any]) -> None:
        self.layout, count = layout, len(layout["panels"])
        self.columns = min(max(count, 1), 2)
        self.rows = max(-(-count // 2), 1)
        self.figure = Figure(layout="constrained", dpi=_DPI)
        self.groups = [group for group in data.group.unique() if group != "black"]
        self.legend: dict[str, dict[str, Any]] = {}
        self.mesh: Any = None
        for index, panel in enumerate(layout["panels"]):
            axes = self.figure.add_subplot(self.rows, self.columns, index + 1)
            self._panel(axes, panel, data[data.panel == index])
        self._finish()

    def _field(self, axes: Axes, label: str, rows: pd.DataFrame) -> None:
        grid = rows.pivot(index="y", columns="x", values="value")
        if rows["style"].iloc[0] == "outline":
            axes.contour(grid.columns, grid.index, grid, [0.5], colors=_COLOURS[1], linewidths=1.4)
            self.legend[label] = {"color": _COLOURS[1]}
            return
        low, high = self.layout["colour_range"]
        self.mesh = axes.pcolormesh(
            grid.columns, grid.index, grid.clip(lower=low), norm=LogNorm(low, high), rasterized=True
        )

    def _series(self, axes: Axes, label: str, rows: pd.DataFrame) -> None:
        style, group = rows["style"].iloc[0], rows.group.iloc[0]
        look = _look(style, None if group == "black" else self.groups.index(group))
        axes.plot(rows.x, rows.y, **look)
        if rows.error.notna().any():
            axes.vlines(rows.x, rows.y - rows.error, rows.y + rows.error, look["color"], lw=0.7)
        # A label that several colours share is keyed in black.
        shared = self.legend.get(label, look)["color"] != look["color"]
        self.legend[label] = (_look(style, None) if shared else look) | {"markersize": 5}

    def _panel(self, axes: Axes, panel: dict[str, Any], data: pd.DataFrame) -> None:
        axes.set(xlabel=panel["x_label"], ylabel=panel["y_label"], title=panel["title"])
        for name in panel["log"]:
            axes.set(**{f"{name}scale": "log"})
        for _, rows in data.groupby("trace", sort=False):
            draw = self._field if rows["style"].iloc[0] in ("map", "outline") else self._series
            draw(axes, rows.series.iloc[0], rows)
        for name in "xy":
            if panel[f"{name}_range"]:
                axes.set(**{f"{name}lim": panel[f"{name}_range"]})
        for name in panel["log"]:
            low, high = getattr(axes, f"get_{name}lim")()
            axis = getattr(axes, f"{name}axis")
            axis.set_minor_locator(NullLocator())
            axis.set_major_formatter("{x:g}" if low > 1e-3 and high < 1e5 else _power_label)
            if high < 500 * low:
                axis.set_major_locator(LogLocator(subs=(1, 2, 5)))

    def _finish(self) -> None:
        figure, width = self.figure, 8.4 if self.columns == 2 else 7.0
        if not figure.axes:
            figure.text(0.5, 0.5, "not available for these data", ha="center")
        if self.mesh is not None:
            bar = figure.colorbar(
                self.mesh,
                ax=figure.axes,
                label=self.layout["colour_label"],
                extend="both",
                aspect=35,
            )
            bar.minorticks_off()
            bar.ax.yaxis.set_major_formatter(_power_label)
        entries, legend_rows = list(self.legend.items())[:_MOST_LEGEND_ENTRIES], 0
        if entries:
            labels = [label[:60].replace("$", r"\$") for label, _ in entries]
            across = int(np.clip(width // (0.068 * max(map(len, labels)) + 0.6), 1, 6))
            legend_rows = -(-len(labels) // across)
            handles = [Line2D([], [], **look) for _, look in entries]
            figure.legend(handles, labels, loc="outside lower center", ncols=across, frameon=False)
        figure.set_size_inches(
            width, (2.9 * self.rows if self.columns == 2 else 3.9) + 0.2 * legend_rows
        )


def draw(source: str | Path, png: str | Path, pdf: str | Path) -> None:
    with matplotlib.rc_context(_STYLE):
        figure = _Canvas(read_artifact(source), read_metadata(source)["presentation"]).figure
        # Laid out once here; otherwise each save would draw the figure twice.
        ConstrainedLayoutEngine().execute(figure)
        figure.set_layout_engine(None)
        with replacing(png) as scratch:
            figure.savefig(scratch, format="png", dpi=_DPI, metadata={"Software": None})
        with replacing(pdf) as scratch:
            figure.savefig(scratch, format="pdf", dpi=200, metadata={"CreationDate": None})
