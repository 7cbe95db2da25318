"""The printed results of the combined equation.

Tolerances: the last printed digit for a mathematical constant, 1e-4 relative for what follows
from the printed constants, and 5 % for the result of a fit.
"""

from collections.abc import Iterator

import numpy as np
from scipy.special import beta

from sf6eos.models.combined import CombinedModel, with_critical_conditions
from sf6eos.models.scaling import ALPHA, BETA
from sf6eos.published import BEZVERKHY as PRINTED
from sf6eos.report.papers.claim import Claim, needs_funke, relative
from sf6eos.report.run import Run

PAPER = "Bezverkhy et al. 2012"


def _without_data() -> Iterator[Claim]:
    for variant in ("regular_constrained", "absolute", "relative"):
        constants = PRINTED["constants"][variant]
        derived = with_critical_conditions(constants)
        for name in ("A3", "A5", "A7"):
            yield relative(
                f"{name} from (3), {variant}",
                constants[name],
                derived[name],
                1e-4,
                note="with the factor c^6 restored in A5",
            )
        at_critical = float(CombinedModel(constants).regular(np.array(1.0), np.array(1.0)))
        yield relative(f"Regular pressure at the critical point, {variant}", 1, at_critical, 1e-4)
    yield Claim("B(alpha - 1, 2 beta)", 2.6396, beta(ALPHA - 1, 2 * BETA), 1e-4)
    yield Claim("B(alpha, 2 beta)", 9.8340, beta(ALPHA, 2 * BETA), 1e-4)
    yield Claim(
        "Agreement of cv with Beck et al.",
        5,
        unit="%",
        obstacle="Beck's measurements are not available",
    )


def claims(run: Run) -> Iterator[Claim]:
    yield from _without_data()
    used = run["combined/residuals"].query("used and variant == 'printed_relative'")
    missing = needs_funke(run["ingest/datasets"], used.dataset)
    for variant, constants in PRINTED["constants"].items():
        fitted = (
            run.parameters("combined", variant)
            if variant in run.fitted_variants("combined")
            else {}
        )
        obstacle = missing or ("" if fitted else "the refit failed")
        for name, printed in (constants | {"sigma": PRINTED["sigma"][variant]}).items():
            unit = "1" if name != "sigma" else "MPa" if variant == "absolute" else "%"
            why = "held fixed: pressures do not determine it" if name == "C1" else obstacle
            yield relative(
                f"{name} refitted, {variant}",
                printed,
                fitted.get(name, np.nan),
                0.05,
                unit,
                obstacle=why,
            )
    largest = 100 * (used.predicted / used.observed - 1).abs().max()
    yield Claim(
        "Error bound of the pressure",
        0.35,
        largest,
        0.005,
        "%",
        "largest deviation",
        missing,
        is_bound=True,
    )
