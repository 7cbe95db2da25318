"""Local critical exponents: logarithmic slopes on the way to the critical point."""

import numpy as np

from sf6eos.arrays import Array
from sf6eos.models.helmholtz import A_TT, STIFFNESS, HelmholtzModel
from sf6eos.solvers.saturation import equilibrate

# An equation must show its asymptotic exponents at this distance from Tc.
_ASYMPTOTIC_TAU = 1e-6 * np.array([0.99, 1.01])


def local_power(distance: Array, values: Array, noise: float = 0.0) -> Array:
    """d ln(values)/d ln(distance), where the values stand clear of their rounding `noise`."""
    values = np.asarray(values)
    return np.gradient(np.log(np.where(values > noise, values, np.nan)), np.log(distance))


def near_critical_dome(model: HelmholtzModel, distance: Array) -> tuple[Array, Array]:
    """The order parameter and the diameter, at these small distances below Tc."""
    start = 1 + np.outer([1, -1], model.order_parameter(-distance))
    liquid, vapour = equilibrate(model, -distance, start, polish=2).w
    return (liquid - vapour) / 2, (liquid + vapour) / 2 - 1


def critical_isochore(model: HelmholtzModel, tau: Array) -> tuple[Array, Array]:
    """The compressibility times rho_c R Tc, and cv/R. Needs tau > 0."""
    derivatives = model.residual(tau, np.ones(len(tau)))
    cv = model.ideal(model.critical.T_K * (1 + tau)).cv - derivatives[A_TT]
    return 1 / ((1 + tau) * derivatives[STIFFNESS]), cv


def asymptotic_exponents(model: HelmholtzModel) -> tuple[float, float]:
    """beta and gamma, at |tau| = 1e-6."""
    tau = _ASYMPTOTIC_TAU
    beta = local_power(tau, near_critical_dome(model, tau)[0])[0]
    return float(beta), -float(local_power(tau, critical_isochore(model, tau)[0])[0])
