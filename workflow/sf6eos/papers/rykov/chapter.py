"""The scaling forms, measured and compared."""

import numpy as np
import pandas as pd

from sf6eos.papers.rykov.critical_behaviour import measure
from sf6eos.papers.rykov.fit import SCALING_VARIABLE, best_forms, scaling_function
from sf6eos.report.content import Figure, Panel, Series, Table
from sf6eos.report.deviations import deviation
from sf6eos.report.run import Run


def universal_ratios(run: Run) -> Table:
    rows = [
        {"form": name, "x1": getattr(form, "x1", np.nan)} | measure(form)
        for name, form in best_forms().items()
    ]
    return Table(
        "Measured numerically on each free energy. A blank is something the form does not have: "
        "a coexistence curve, a finite compressibility or a singular cv. x1 is the best match of "
        "h(x) among shifts up to 31.",
        pd.DataFrame(rows),
        digits=5,
    )


def scaling_functions(run: Run) -> Figure:
    h = {name: scaling_function(form) for name, form in best_forms().items()}
    x, linear = SCALING_VARIABLE + 1, h["linear model"]
    style = {name: "dashed" if name == "linear model" else "line" for name in h}
    gaps = {name: deviation(linear, h[name]) for name in ("a(x)", "form (1)", "form (10)")}
    largest = ", ".join(f"{name} {np.abs(gap).max():.2g} %" for name, gap in gaps.items())
    sizes = [Series(name, x, np.abs(h[name]), style[name]) for name in reversed(h)]
    misses = [Series(name, x, gap) for name, gap in gaps.items()]
    return Figure(
        f"x = −1 is the coexistence curve. Largest departures from the linear model: {largest}.",
        [
            Panel("1 + x", "|h(x)|", sizes, "xy"),
            Panel("1 + x", "linear model − h / %", misses, "x"),
        ],
    )
