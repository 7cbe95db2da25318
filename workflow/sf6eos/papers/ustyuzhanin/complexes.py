"""The complexes of Ustyuzhanin et al., equations (7) to (16), and their basic forms.

With drho = rho/rho_c - 1 on each branch: ur = f_d/f_s, Z = |drho|/tau^beta, and
W = -drho_vapour/drho_liquid. A *basic* form keeps only the leading terms of f_s and f_d.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from sf6eos.arrays import Array
from sf6eos.errors import DomainError
from sf6eos.models.coexistence_curve import CoexistenceCurve


class Complexes(NamedTuple):
    ur: Array
    Z_liquid: Array
    Z_vapour: Array
    W: Array


def complexes(curve: CoexistenceCurve, tau: Array, densities: Array | None = None) -> Complexes:
    """Those of the curve itself, or of other (liquid, vapour) densities in the curve's terms."""
    liquid, vapour = (curve.densities(tau) if densities is None else densities) / curve["rho_c"] - 1
    scale = tau ** curve["beta"]
    ur = (liquid + vapour) / (liquid - vapour)
    return Complexes(ur, liquid / scale, np.abs(vapour) / scale, -vapour / liquid)


def basic_complexes(curve: CoexistenceCurve, tau: Array) -> Complexes:
    ur = curve["Bd0"] / curve["Bs0"] * tau ** curve["beta"]
    return Complexes(ur, curve["Bs0"] * (1 + ur), curve["Bs0"] * (1 - ur), 1 - 2 * ur)


def leading_term_limit(curve: CoexistenceCurve, tolerance: float) -> float:
    """tau_lm: the first tau at which f_d departs from Bd0 tau^(2 beta) by `tolerance`."""
    if curve["Bd0"] <= 0:
        raise DomainError("the diameter has no tau^(2 beta) term, so tau_lm is undefined")

    def excess(tau: Array) -> Array:
        return (
            np.abs(curve.diameter(tau) / (curve["Bd0"] * tau ** (2 * curve["beta"])) - 1)
            - tolerance
        )

    grid = np.geomspace(1e-30, 1, 3000)
    first = int(np.argmax(excess(grid) > 0))
    if first == 0:
        raise DomainError("the diameter never crosses this tolerance")
    return float(brentq(excess, grid[first - 1], grid[first], xtol=1e-300, rtol=1e-13))


def corrected_vapour_density(curve: CoexistenceCurve, tau: Array, liquid: Array) -> Array:
    """The vapour density that puts W on its basic form. A calculated value, not a datum."""
    return curve["rho_c"] - basic_complexes(curve, tau).W * (liquid - curve["rho_c"])
