"""The power laws that Kudryavtseva, Rykov and Rykov state for their scaling forms."""

import math
from collections.abc import Iterator

from sf6eos.fitting.scaling_forms import best_forms
from sf6eos.models.scaling import ALPHA, GAMMA
from sf6eos.report.papers.claim import Claim
from sf6eos.report.run import Run
from sf6eos.solvers.critical_behaviour import measure

PAPER = "Kudryavtseva, Rykov and Rykov"
_STATED = {
    "form (1)": ("gamma", "alpha"),
    "form (3)": ("alpha",),
    "form (7)": ("gamma",),
    "form (10)": ("gamma", "alpha"),
}


def claims(run: Run) -> Iterator[Claim]:
    forms = best_forms()
    for form, exponents in _STATED.items():
        measured = measure(forms[form])
        for name in exponents:
            value = {"alpha": ALPHA, "gamma": GAMMA}[name]
            yield Claim(
                f"2013, {form}: {name} on the critical isochore",
                value,
                measured[name],
                1e-3,
                note="stated as a symbol",
            )
    yield Claim("Unified equation of SF6", math.nan, obstacle="the abstract prints no constants")
