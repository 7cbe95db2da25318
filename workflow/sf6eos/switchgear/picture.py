"""A log's density against time, with what was left out."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from sf6eos.data.files import replacing
from sf6eos.errors import InputError
from sf6eos.switchgear.leak import Leak
from sf6eos.switchgear.log import Log
from sf6eos.switchgear.screening import Use

_FORMATS = ("png", "pdf", "svg")
_LOOKS = {
    Use.USED: ("used", "#0072B2", "."),
    Use.CONDENSED: ("left out: gas may have condensed", "#E69F00", "."),
    Use.SPIKE: ("left out: misread", "#D55E00", "x"),
    Use.FROZEN: ("left out: a frozen sensor", "#CC79A7", "."),
    Use.AT_A_STEP: ("left out: next to a step", "#009E73", "x"),
}


def _limits(leak: Leak) -> tuple[float, float]:
    """Around the readings that are used, so that one far off does not flatten the leak."""
    is_used = leak.use == Use.USED
    shown = leak.rho_kg_m3[is_used if is_used.any() else np.isfinite(leak.rho_kg_m3)]
    low, high = (shown.min(), shown.max()) if shown.size else (0.0, 1.0)
    span = max(high - low, 1e-3 * high)
    return low - 0.6 * span, high + 0.15 * span


def _panel(axes: Axes, log: Log, leak: Leak, title: str) -> None:
    low, high = _limits(leak)
    inset, size = 0.01 * (high - low), float(np.clip(200 / np.sqrt(len(log.days) + 1), 1, 7))
    rho = np.clip(leak.rho_kg_m3, low + inset, high - inset)
    for use, (label, colour, marker) in _LOOKS.items():
        if (rows := leak.use == use).any():
            look: dict[str, Any] = {
                "color": colour,
                "ms": size if marker == "." else 5,
                "rasterized": True,
            }
            axes.plot(log.days[rows], rho[rows], marker, label=label, **look)
    if np.isfinite(leak.fitted_kg_m3).any():
        axes.plot(log.days, leak.fitted_kg_m3, "k", lw=1.3, label="fitted")
    for step in leak.steps:
        axes.axvline(step.day, color="#666666", ls=":", lw=1)
        axes.text(step.day, high - inset, f" {step.percent:+.1f} %", va="top", size=9)
    if log.has_dates:  # Matplotlib also counts days from 1970
        axes.xaxis.set_major_locator(locator := AutoDateLocator())
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    is_clipped = (np.abs(rho - leak.rho_kg_m3) > 0).any()
    label = "date" if log.has_dates else "time / days"
    axes.set_xlabel(
        label + (" (readings off the scale are drawn on its edge)" if is_clipped else "")
    )
    axes.set(ylabel="calculated density / (kg/m³)", ylim=(low, high))
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.set_title(title, parse_math=False, size=11)


def draw(panels: list[tuple[Log, Leak, str]], path: Path) -> None:
    """One panel for each compartment, with its title."""
    if (kind := path.suffix.lower().lstrip(".")) not in _FORMATS:
        raise InputError(f"--plot {path}: the name must end in .png, .pdf or .svg")
    figure = Figure((9.6, 1 + 3.6 * len(panels)), layout="constrained")
    entries: dict[str, Any] = {}
    for axes, panel in zip(figure.subplots(len(panels), squeeze=False)[:, 0], panels, strict=True):
        _panel(axes, *panel)
        entries |= {line.get_label(): line for line in axes.get_legend_handles_labels()[0]}
    if entries:
        figure.legend(
            handles=entries.values(),
            loc="outside lower center",
            ncols=3,
            frameon=False,
            markerscale=1.5,
        )
    with replacing(path) as scratch:
        figure.savefig(scratch, format=kind, dpi=140)
