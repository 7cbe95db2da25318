"""Match the one free shift of the simpler scaling forms to the linear model."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from sf6eos.arrays import Array
from sf6eos.papers.rykov.model import LinearModel, Migdal, OneShift, ScalingForm, ThreeShifts

SCALING_VARIABLE = np.geomspace(1e-3, 1e4, 141) - 1


def scaling_function(form: ScalingForm) -> Array:
    """h(x) = mu/D^delta at each x of `SCALING_VARIABLE`."""
    return form.chemical_potential(SCALING_VARIABLE, np.ones_like(SCALING_VARIABLE))


@cache
def best_forms() -> dict[str, ScalingForm]:
    """(3) and (7) are the two halves of the best (10)."""
    linear = scaling_function(LinearModel())

    def best_shift(make: Callable[[float], ScalingForm]) -> float:
        shifts = 1 + np.geomspace(0.01, 30, 400)
        misfit = [np.abs(scaling_function(make(x1)) / linear - 1).max() for x1 in shifts]
        return float(shifts[np.argmin(misfit)])

    tenth = OneShift.form_10(best_shift(OneShift.form_10))
    return {
        "linear model": LinearModel(),
        "a(x)": ThreeShifts(),
        "form (1)": Migdal(best_shift(Migdal)),
        "form (3)": replace(tenth, c2=0, C=0),
        "form (7)": replace(tenth, c1=0, C=0),
        "form (10)": tenth,
    }
