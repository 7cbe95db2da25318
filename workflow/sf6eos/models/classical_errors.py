"""How much worse a classical equation gets next to the critical point.

Each function gives the factor on the uncertainty that it has elsewhere. tau = T/Tc - 1, and
D = rho/rho_c - 1.
"""

import numpy as np

from sf6eos.arrays import Array

# It is analytic, so its cv stays finite where the true one diverges. Its caloric sigmas grow by up
# to this factor, over these distances in tau and in D.
_WIDENING, _WIDE_TAU, _WIDE_D = 100, 0.01, 0.4
# Its dome also closes with the classical exponent, so the sigma of its saturated densities has
# doubled at this tau, and grows as 1/tau.
_CLASSICAL_TAU = 0.01


def caloric_widening(tau: Array, D: Array, tau_gap: float = 0.0) -> Array:
    """For cv, cp and the speed of sound. `tau_gap` is the relative error of the equation's Tc."""
    return 1 + _WIDENING * np.exp(-np.abs(tau) / (_WIDE_TAU + tau_gap) - (D / _WIDE_D) ** 2)


def dome_widening(tau: Array) -> Array:
    """For the saturated densities."""
    return 1 + _CLASSICAL_TAU / np.abs(tau)
