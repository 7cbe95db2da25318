"""Draw a stored figure, as PNG for the page and as PDF for papers.

The layout is fixed, in inches: measuring text to fit one would take most of a figure's time.
For the same reason the grid, its labels and the legends are plain lines and texts.
"""

import atexit
import os
import tempfile
import warnings
from functools import cache
from pathlib import Path
from typing import Any, cast

import matplotlib
import numpy as np
import pandas as pd
from fontTools import subset
from fontTools.ttLib import TTFont
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.font_manager import findfont, fontManager
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from PIL import Image

from sf6eos.data.files import replacing
from sf6eos.storage.artifacts import read_artifact, read_metadata

# Okabe and Ito's palette, without its yellow; markers differ too.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#666666")
_NEUTRAL = {"black": "black", "grey": "#9a9a9a"}
_BAND, _GRID = "#c9d7e3", "#e8e8e8"
_MARKERS = "os^Dv<>P"
_LINES = {"line": "-", "dashed": "--", "dotted": ":", "joined": "-", "thin": "-"}
_STYLE: Any = {
    "font.size": 9,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 6),
    "pdf.fonttype": 42,
    "lines.linewidth": 1.3,
    "text.parse_math": False,
}
_DPI, _PDF_DPI = 140, 200
# Inches: the figure's width, a panel's height, alone and among others, and the room around it.
_WIDTH, _LONE_PANEL_HEIGHT, _PANEL_HEIGHT = 9.6, 3.9, 2.5
_LEFT, _RIGHT, _BELOW, _ABOVE, _TITLE, _COLOUR_BAR = 0.8, 0.18, 0.52, 0.1, 0.2, 0.85
# Inches: a line of a legend, a letter, and an entry's symbol with the gap after its text.
_LEGEND_LINE, _LETTER, _SYMBOL = 0.2, 0.068, 0.6
# Inches: a legend's symbol alone, and how far from an axis its numbers and the two labels stand.
_STROKE, _TO_NUMBERS, _TO_X_LABEL, _TO_Y_LABEL = 0.26, 0.05, 0.27, 0.6
_MOST_LEGEND_ENTRIES, _LONGEST_LABEL, _LONGEST_NAME, _MOST_TICKS = 24, 60, 28, 7
_MOST_NAMES_IN_HALF = 16
# Latin-1, Greek, punctuation with superscripts, and the minus. The whole font has the rest.
_COMMON_CHARACTERS = ((0x20, 0x100), (0x391, 0x3CA), (0x2010, 0x2090), (0x2212, 0x2213))
_SLIM_FONT, _FAMILY_NAME_IDS = "DejaVuSansSlim", (1, 4, 6, 16)
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
Look = dict[str, Any]


def _power_label(value: float, position: float | None = None) -> str:
    """Plain text: typesetting powers of ten as mathematics is slow."""
    mantissa, power = f"{value:.0e}".split("e")
    factor = "" if mantissa == "1" else f"{mantissa}·"
    return f"{factor}10{str(int(power)).translate(_SUPERSCRIPTS)}"


def _logarithmic_ticks(low: float, high: float) -> list[float]:
    powers = np.arange(np.floor(np.log10(low)), np.ceil(np.log10(high)) + 1)
    ticks = np.outer(10**powers, (1, 2, 5) if high < 500 * low else (1,)).ravel()
    ticks = ticks[(ticks >= low * (1 - 1e-9)) & (ticks <= high * (1 + 1e-9))]
    return list(ticks[:: 1 if high < 500 * low else -(-len(ticks) // (_MOST_TICKS + 2))])


def _ticks(low: float, high: float, is_logarithmic: bool) -> dict[float, str]:
    """The places of an axis's grid lines, with their labels."""
    if is_logarithmic:
        is_plain = low > 1e-3 and high < 1e5
        ticks = _logarithmic_ticks(low, high)
        return {at: f"{at:g}" if is_plain else _power_label(at) for at in ticks}
    places = MaxNLocator(_MOST_TICKS, steps=[1, 2, 5, 10]).tick_values(low, high)
    step = places[1] - places[0]
    decimals = max(0, -int(np.floor(np.log10(1.001 * step))))
    form = f"z.{decimals}f" if 1e-5 < np.abs(places).max() < 1e6 else "z.6g"
    inside = [at for at in places if low - 1e-9 * step <= at <= high + 1e-9 * step]
    return {at: f"{round(at, decimals):{form}}".replace("-", "−") for at in inside}


def _look(style: str, colour: str, marker: str) -> Look:
    look: Look = {"color": colour, "linestyle": _LINES.get(style, "none")}
    if style == "band":
        return {"color": _BAND, "linewidth": 7}
    if style == "outline":
        return {"color": _COLOURS[1]}
    if style == "marks":  # to be seen on a map's every colour
        return look | {
            "marker": "o",
            "markersize": 3,
            "color": "black",
            "markerfacecolor": "white",
            "markeredgewidth": 0.5,
        }
    if style == "tiles":  # large enough to close the gaps of a map's grid in a lone panel
        return look | {"marker": "s", "markersize": 7.4, "markeredgewidth": 0, "rasterized": True}
    if style == "thin":
        return look | {"linewidth": 0.7}
    if style in ("points", "joined", "dots"):
        look["marker"] = marker
    if style == "dots":
        return look | {"markersize": 2, "markeredgewidth": 0, "rasterized": True}
    return look | {"markersize": 4, "markerfacecolor": "none", "markeredgewidth": 0.9, "zorder": 3}


def _rows_of(panels: list[dict[str, Any]]) -> list[list[int]]:
    """Two panels a row, but one with many names has its row to itself."""
    rows: list[list[int]] = []
    has_room = False
    for index, panel in enumerate(panels):
        is_narrow = len(panel.get("names", [])) <= _MOST_NAMES_IN_HALF
        if has_room and is_narrow:
            rows[-1].append(index)
        else:
            rows.append([index])
        has_room = is_narrow and len(rows[-1]) == 1
    return rows


def _room_below(panel: dict[str, Any]) -> float:
    """Inches. Names along the axis stand upright."""
    longest = max((len(name[:_LONGEST_NAME]) for name in panel.get("names", [])), default=0)
    return max(_BELOW, _LETTER * longest + _TITLE)


class _Canvas:
    """Panels in rows of two, each row under the legend of what it shows."""

    def __init__(self, data: pd.DataFrame, layout: dict[str, Any]) -> None:
        self.layout, panels = layout, layout["panels"]
        self.groups = [group for group in data.group.unique() if group not in _NEUTRAL]
        self.traces: list[list[pd.DataFrame]] = [[] for _ in panels]
        for _, rows in data.groupby(["panel", "trace"], sort=False):
            self.traces[rows.panel.iloc[0]].append(rows)
        self.mesh: Any = None
        grid = _rows_of(panels)
        legends = [self._entries(row) for row in grid]
        title = _TITLE * any(panel["title"] for panel in panels)
        above = [
            _ABOVE + title + _LEGEND_LINE * self._legend_shape(legend)[0] for legend in legends
        ]
        below = [max(_room_below(panels[index]) for index in row) for row in grid]
        height = _LONE_PANEL_HEIGHT if len(panels) < 2 else _PANEL_HEIGHT
        self.size = np.array([_WIDTH, max(sum(above) + sum(below) + len(grid) * height, 1)])
        self.figure = Figure(tuple(self.size), dpi=_DPI)
        width = _WIDTH - _COLOUR_BAR * bool(layout["colour_range"])
        top = self.size[1]
        for row, entries, room, foot in zip(grid, legends, above, below, strict=True):
            self._legend(entries, top)
            top, share = top - room - height, width / len(row)
            for column, index in enumerate(row):
                box = column * share + _LEFT, top, share - _LEFT - _RIGHT, height
                self._panel(box, panels[index], self.traces[index])
            top -= foot
        if self.mesh is not None:
            self._colour_bar(self.size[1] - above[0] - height, height)
        if not panels:
            self.figure.text(0.5, 0.5, "not available for these data", ha="center")

    def _axes(self, box: tuple[float, ...]) -> Axes:
        return cast(Axes, self.figure.add_axes(tuple(np.array(box) / np.tile(self.size, 2))))

    def _look_of(self, rows: pd.DataFrame) -> Look:
        group = rows.group.iloc[0]
        index = 0 if group in _NEUTRAL else self.groups.index(group)
        colour = _NEUTRAL.get(group, _COLOURS[index % len(_COLOURS)])
        return _look(rows["style"].iloc[0], colour, _MARKERS[index % len(_MARKERS)])

    def _entries(self, row: list[int]) -> dict[str, Look]:
        entries: dict[str, Look] = {}
        for traces in (self.traces[index] for index in row):
            named = [(rows.series.iloc[0], rows["style"].iloc[0], rows) for rows in traces]
            written = {label for label, style, _ in named if style in ("text", "map")}
            for label, style, rows in named:
                if label not in written:
                    look = self._look_of(rows)
                    # A label that several colours share is keyed in black.
                    if entries.get(label, look)["color"] != look["color"]:
                        look = _look(style, "black", _MARKERS[0])
                    entries[label] = look | {"markersize": 5}
        return dict(list(entries.items())[:_MOST_LEGEND_ENTRIES])

    @staticmethod
    def _legend_shape(entries: dict[str, Look]) -> tuple[int, int]:
        """Lines and columns: the fewest lines whose columns fit the width."""
        widths = [_LETTER * min(len(label), _LONGEST_LABEL) + _SYMBOL for label in entries]
        for across in range(len(widths), 0, -1):
            if sum(part.max() for part in np.array_split(widths, across)) <= _WIDTH - _LEFT:
                return -(-len(widths) // across), across
        return 0, 0

    def _write(self, x: float, y: float, text: str, ha: str, va: str, **look: Any) -> None:
        """At x and y inches."""
        self.figure.text(x / self.size[0], y / self.size[1], text, ha=ha, va=va, **look)

    def _legend(self, entries: dict[str, Look], top: float) -> None:
        x, across = _LEFT, self._legend_shape(entries)[1]
        for labels in np.array_split(list(entries), across) if entries else ():
            for line, label in enumerate(labels):
                y = top - _ABOVE / 2 - _LEGEND_LINE * (line + 0.4)
                xs = (x + _STROKE * np.array([0, 0.5, 1])) / self.size[0]
                look = entries[label] | {"markevery": [1], "rasterized": False}
                self.figure.add_artist(Line2D(xs, np.full(3, y / self.size[1]), **look))
                self._write(x + 1.4 * _STROKE, y, label[:_LONGEST_LABEL], "left", "center")
            x += _LETTER * min(max(map(len, labels)), _LONGEST_LABEL) + _SYMBOL

    def _field(self, axes: Axes, rows: pd.DataFrame) -> None:
        grid = rows.pivot(index="y", columns="x", values="value")
        if rows["style"].iloc[0] == "outline":
            axes.contour(grid.columns, grid.index, grid, [0.5], colors=_COLOURS[1], linewidths=1.4)
            return
        low, high = self.layout["colour_range"]
        scale = LogNorm(low, high) if low else Normalize(low, high)
        self.mesh = axes.pcolormesh(
            grid.columns, grid.index, grid.clip(lower=low), norm=scale, rasterized=True
        )

    def _series(self, axes: Axes, rows: pd.DataFrame) -> None:
        style, look = rows["style"].iloc[0], self._look_of(rows)
        x, y, error = (rows[name].to_numpy() for name in ("x", "y", "error"))
        if style == "text":
            behind = {"facecolor": "white", "edgecolor": "none", "pad": 0.8, "alpha": 0.85}
            placed: Look = {"ha": "center", "va": "center", "size": 8, "zorder": 4, "clip_on": True}
            axes.text(x[0], y[0], rows.series.iloc[0], color=look["color"], bbox=behind, **placed)
        elif style == "band":
            axes.fill_between(x, y - error, y + error, color=_BAND, linewidth=0)
        else:
            axes.plot(x, y, **look)
            if np.isfinite(error).any():
                axes.vlines(x, y - error, y + error, look["color"], lw=0.6, zorder=2.5)

    def _panel(
        self, box: tuple[float, ...], panel: dict[str, Any], traces: list[pd.DataFrame]
    ) -> None:
        axes = self._axes(box)
        axes.set_axis_off()
        for name in panel["log"]:
            axes.set(**{f"{name}scale": "log"})
        for rows in traces:
            (self._field if rows["style"].iloc[0] in ("map", "outline") else self._series)(
                axes, rows
            )
        axes.set(xlim=panel["x_range"] or axes.get_xlim(), ylim=panel["y_range"] or axes.get_ylim())
        self._frame(axes, box, panel)

    def _frame(self, axes: Axes, box: tuple[float, ...], panel: dict[str, Any]) -> None:
        """The grid behind a panel, and the texts around it."""
        left, bottom, width, height = box
        x_ticks = _ticks(*axes.get_xlim(), "x" in panel["log"])
        y_ticks = _ticks(*axes.get_ylim(), "y" in panel["log"])
        upright: Look = {}
        if names := [name[:_LONGEST_NAME] for name in panel.get("names", [])]:
            x_ticks, upright = dict(enumerate(names)), {"rotation": 90, "size": 8}
        else:
            self._write(left + width / 2, bottom - _TO_X_LABEL, panel["x_label"], "center", "top")
        middle, above = bottom + height / 2, bottom + height + _TO_NUMBERS
        self._write(left - _TO_Y_LABEL, middle, panel["y_label"], "right", "center", rotation=90)
        self._write(left + width / 2, above, panel["title"], "center", "bottom", size=10)
        to_shares, grid = axes.transScale + axes.transLimits, []
        for at, label in x_ticks.items():
            x = to_shares.transform((at, 1))[0]
            grid.append([(x, 0), (x, 1)])
            self._write(left + x * width, bottom - _TO_NUMBERS, label, "center", "top", **upright)
        for at, label in y_ticks.items():
            y = to_shares.transform((1, at))[1]
            grid.append([(0, y), (1, y)])
            self._write(left - _TO_NUMBERS, bottom + y * height, label, "right", "center")
        outline = [[(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]]
        for lines, colour, layer in ((grid, _GRID, 0.5), (outline, "black", 2.5)):
            look: Look = {"colors": colour, "linewidths": 0.8, "zorder": layer, "clip_on": False}
            drawn = LineCollection(lines, transform=axes.transAxes, **look)
            axes.add_collection(drawn, autolim=False)

    def _colour_bar(self, bottom: float, height: float) -> None:
        is_logarithmic = bool(self.layout["colour_range"][0])
        bar = self.figure.colorbar(
            self.mesh,
            cax=self._axes((_WIDTH - _COLOUR_BAR, bottom, 0.14, height)),
            label=self.layout["colour_label"],
            extend="both" if is_logarithmic else "neither",
        )
        bar.minorticks_off()
        if is_logarithmic:
            bar.ax.yaxis.set_major_formatter(_power_label)


@cache
def _slim_font() -> str:
    """The name of a copy of the default font without its layout tables, for this process.

    Embedding the whole font in a PDF takes as long as drawing the figure twice.
    """
    font = TTFont(findfont("DejaVu Sans"), recalcTimestamp=False)
    options = subset.Options(layout_features=[], hinting=False, name_IDs=["*"], notdef_outline=True)
    options.drop_tables += ["GSUB", "GPOS", "GDEF", "MATH", "FFTM"]
    slimming = subset.Subsetter(options)
    slimming.populate(unicodes=[code for block in _COMMON_CHARACTERS for code in range(*block)])
    slimming.subset(font)
    for record in font["name"].names:
        if record.nameID in _FAMILY_NAME_IDS:
            record.string = _SLIM_FONT
    descriptor, path = tempfile.mkstemp(".ttf")
    atexit.register(os.unlink, path)
    with os.fdopen(descriptor, "wb") as file:
        font.save(file)
    fontManager.addfont(path)
    return _SLIM_FONT


def draw(source: str | Path, png: str | Path, pdf: str | Path) -> None:
    with (
        matplotlib.rc_context(_STYLE | {"font.family": [_slim_font(), "DejaVu Sans"]}),
        warnings.catch_warnings(),
    ):
        # A sign of a set's title that the font lacks is drawn as a box; the page has it as text.
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        figure = _Canvas(read_artifact(source), read_metadata(source)["presentation"]).figure
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        with replacing(png) as scratch:
            picture.save(scratch, format="png", compress_level=2)
        with replacing(pdf) as scratch:
            figure.savefig(scratch, format="pdf", dpi=_PDF_DPI, metadata={"CreationDate": None})
