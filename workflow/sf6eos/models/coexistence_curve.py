"""The coexistence curve of Ustyuzhanin et al., Thermophysics and Aeromechanics (2023).

Here tau = (Tc - T)/Tc is positive below Tc. The order parameter f_s and the diameter f_d are
sums of powers of tau, and by equation (2) the densities are rho_c (1 + f_d +- f_s).
"""

from dataclasses import dataclass, replace

import numpy as np

from sf6eos.arrays import Array

_WEGNER = 0.5
HEADLINE = ("Tc", "rho_c", "alpha", "beta")


# The form is an expansion about Tc, and is not fitted beyond this tau.
FARTHEST_TAU = 0.4


def exponents(form: str, alpha: float, beta: float) -> dict[str, float]:
    """The power of tau that goes with each amplitude: Bs in f_s, Bd in f_d.

    "full" is equations (3) and (4), "equation1" the paper's comparison model, and "rectilinear"
    a straight diameter under the full order parameter.
    """
    order = [beta, beta + _WEGNER, beta + 2 * _WEGNER, 2, 3]
    diameter = [2 * beta, 1 - alpha, 1 - alpha + _WEGNER, 2, 3]
    forms: dict[str, tuple[list[float], list[float]]] = {
        "full": (order, diameter),
        "equation1": (order[:2], [*diameter[:3], 1]),
        "rectilinear": (order, [1]),
    }
    order, diameter = forms[form]
    return {f"Bs{i}": x for i, x in enumerate(order)} | {
        f"Bd{i}": x for i, x in enumerate(diameter)
    }


@dataclass(frozen=True)
class CoexistenceCurve:
    """`parameters` holds Tc, rho_c, alpha, beta and the amplitudes of the form."""

    parameters: dict[str, float]
    form: str = "full"

    def __getitem__(self, name: str) -> float:
        return self.parameters[name]

    def with_values(self, **values: float) -> "CoexistenceCurve":
        return replace(self, parameters=self.parameters | values)

    def tau(self, T: Array) -> Array:
        """NaN above Tc."""
        return np.where(self["Tc"] >= T, (self["Tc"] - T) / self["Tc"], np.nan)

    def _sum(self, prefix: str, tau: Array) -> Array:
        powers = exponents(self.form, self["alpha"], self["beta"])
        return np.sum([self[n] * tau**x for n, x in powers.items() if n.startswith(prefix)], axis=0)

    def order_parameter(self, tau: Array) -> Array:
        return self._sum("Bs", tau)

    def diameter(self, tau: Array) -> Array:
        return self._sum("Bd", tau)

    def densities(self, tau: Array) -> Array:
        """Rows: liquid, vapour."""
        mean, half_gap = 1 + self.diameter(tau), self.order_parameter(tau)
        return self["rho_c"] * np.array([mean + half_gap, mean - half_gap])

    def density_slopes(self, tau: Array) -> Array:
        """d(rho)/dT along both branches."""
        step = 1e-3 * tau
        return (self.densities(tau) - self.densities(tau + step)) / (step * self["Tc"])
