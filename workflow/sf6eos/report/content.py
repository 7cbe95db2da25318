"""Figures and tables as data. A figure is drawn from its Parquet file and from nothing else."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

Stored = tuple[pd.DataFrame, dict[str, Any]]
NOT_AVAILABLE = "Not available"  # begins the caption of an item that the data do not allow
EVERY_DIGIT = 17  # of a double; the page then leaves out those that are not needed


@dataclass
class Series:
    """`style` is line, dashed, dotted, thin, points, dots, marks, tiles, joined, band, text, map
    or outline.

    Series of one `group` share a colour. `value` colours a map, or bounds an outline. A band
    spans y ± `error`. A text stands at its point, in place of that label's entry in the legend.
    """

    label: str
    x: ArrayLike
    y: ArrayLike
    style: str = "line"
    group: str | None = None
    error: ArrayLike = np.nan
    value: ArrayLike = np.nan

    def frame(self, panel: int, trace: int) -> pd.DataFrame:
        arrays = np.broadcast_arrays(
            *(np.asarray(a, float) for a in (self.x, self.y, self.error, self.value))
        )
        numbers = dict(zip(("x", "y", "error", "value"), map(np.ravel, arrays), strict=True))
        labels = {
            "panel": panel,
            "trace": trace,
            "series": self.label,
            "style": self.style,
            "group": self.group or self.label,
        }
        return pd.DataFrame(labels | numbers)

    def labelled(self, *, x: float | None = None, y: float | None = None) -> list["Series"]:
        """This line, with its label written on it where it comes nearest to the given x or y."""
        xs, ys = np.asarray(self.x, float), np.asarray(self.y, float)
        distance = np.abs(xs - x if y is None else ys - y) + 0 * (xs + ys)
        if np.isnan(distance).all():
            return [self]
        nearest = np.nanargmin(distance)
        return [self, Series(self.label, xs[nearest], ys[nearest], "text", self.group)]


@dataclass
class Panel:
    """`log` names the logarithmic axes: "x", "y" or "xy". `names` stand at x = 0, 1, 2, ..."""

    x_label: str
    y_label: str
    series: Sequence[Series]
    log: str = ""
    title: str = ""
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    names: Sequence[str] = ()


@dataclass
class Figure:
    """Maps share one colour scale, `colour_range`, which is logarithmic unless it starts at 0."""

    caption: str
    panels: Sequence[Panel] = field(default_factory=list)
    colour_label: str = ""
    colour_range: tuple[float, float] | None = None

    def stored(self) -> Stored:
        frames = [
            s.frame(i, j) for i, panel in enumerate(self.panels) for j, s in enumerate(panel.series)
        ]
        panels = [{k: v for k, v in vars(panel).items() if k != "series"} for panel in self.panels]
        empty = Series("", [], []).frame(0, 0)
        return pd.concat(frames or [empty], ignore_index=True), vars(self) | {"panels": panels}


@dataclass
class Table:
    """The file keeps every digit, column and row, in order.

    The page shows `digits` significant digits, leaves out the `hidden` columns, and puts first
    the rows where the column `worst` is largest in size.
    """

    caption: str
    frame: pd.DataFrame = field(default_factory=pd.DataFrame)
    digits: int = 4
    worst: str = ""
    hidden: Sequence[str] = ()

    def stored(self) -> Stored:
        frame = self.frame if len(self.frame.columns) else pd.DataFrame({"note": [self.caption]})
        return frame, {name: value for name, value in vars(self).items() if name != "frame"}
