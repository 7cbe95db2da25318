"""The printed results of the combined equation."""

from collections.abc import Iterator
from functools import partial

from scipy.special import beta

from sf6eos.models.scaling import BETA, GAMMA
from sf6eos.papers.bezverkhy.model import with_critical_conditions
from sf6eos.papers.claim import Claim, as_printed, compared, needs_funke, propagate, refitted
from sf6eos.published import BEZVERKHY as PRINTED
from sf6eos.report.run import Run

PAPER = "Bezverkhy et al. 2012"
_FREE = ("A1", "A2", "A4", "A6", "A8")


def _derived(name: str, *free: float) -> float:
    return with_critical_conditions(dict(zip(_FREE, free, strict=True)))[name]


def _without_data() -> Iterator[Claim]:
    for variant in ("regular_constrained", "absolute", "relative"):
        constants = {
            name: as_printed(value) for name, value in PRINTED["constants"][variant].items()
        }
        for name in ("A3", "A5", "A7"):
            derived = propagate(partial(_derived, name), *(constants[free] for free in _FREE))
            yield compared(f"{name} from (3), {variant}", constants[name], derived)
    exponents = as_printed(BETA), as_printed(GAMMA)
    for item, printed, shift in (
        ("B(alpha - 1, 2 beta)", "2.6396", 1),
        ("B(alpha, 2 beta)", "9.8340", 0),
    ):
        value = propagate(lambda b, g, shift=shift: beta(2 - g - 2 * b - shift, 2 * b), *exponents)
        yield compared(item, as_printed(printed), value, note="with alpha = 2 - gamma - 2 beta")
    yield Claim(
        "Agreement of cv with Beck et al.",
        5,
        unit="%",
        obstacle="Beck's measurements are not available",
    )


def _error_of_the_pressure(run: Run) -> Claim:
    """Any good densities can test this: their own errors are far below it."""
    rows = run["combined/residuals"].query("used and variant == 'printed_relative'")
    deviation = 100 * (rows.predicted / rows.observed - 1)
    origins, largest = " and ".join(sorted(set(rows.origin))), deviation.abs().max()
    return compared(
        "Error bound of the pressure",
        as_printed("0.35"),
        largest,
        unit="%",
        is_bound=True,
        note=f"largest deviation of the printed constants from {origins} data",
        obstacle="" if len(rows) else "no density lies in the equation's range",
        finding="The abstract's 0.35 % in pressure is a root mean square, not a bound: the printed "
        f"constants deviate from our {origins} data by {(deviation**2).mean() ** 0.5:.2f} % rms "
        f"and by up to {largest:.1f} %.",
    )


def claims(run: Run) -> Iterator[Claim]:
    yield from _without_data()
    used = run["combined/residuals"].query("used and variant == 'printed_relative'")
    missing = needs_funke(run["ingest/datasets"], used.dataset)
    for variant, constants in PRINTED["constants"].items():
        obstacle = missing or (
            "" if variant in run.fitted_variants("combined") else "the refit failed"
        )
        for name, printed in (constants | {"sigma": PRINTED["sigma"][variant]}).items():
            yield compared(
                f"{name} refitted, {variant}",
                as_printed(printed),
                refitted(run["combined/parameters"], variant, name),
                unit="1" if name != "sigma" else "MPa" if variant == "absolute" else "%",
                obstacle="held fixed: pressures do not determine it" if name == "C1" else obstacle,
                finding="Refitting the equation to Funke's densities gives other constants than "
                "Tables 1 and 2.",
            )
    yield _error_of_the_pressure(run)
