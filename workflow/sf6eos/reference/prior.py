"""The equation behind a fluid's prior: its reference, or else a look-alike that is stretched.

The stretch is the extended theory of corresponding states, with shape factors that depend on T
alone. With s = ln(Tc/T), the fluid's residual Helmholtz energy over R T is the look-alike's at

    ln(Tc0/T0) = x(s) = s + e1 s + e2 s^2 + ...
    rho0/rho_c0 = (rho/rho_c) exp(k(s)),     k(s) = g1 s + g2 s^2 + ...

where 0 marks the look-alike. That keeps its Zc, so a constant b/rho_c is then added to every
volume, as by Peneloux et al., Fluid Phase Equilib. 8 (1982) 7. This makes Zc = Zc0/(1 - b). Phases
that coexist in the look-alike still coexist after both steps.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from sf6eos.arrays import Array
from sf6eos.fitting.residuals.sources import Source
from sf6eos.fluid import Fluid
from sf6eos.models.helmholtz import A_W, STIFFNESS, CriticalPoint
from sf6eos.models.ideal_gas import IdealGas
from sf6eos.reference.classical import ClassicalEquation
from sf6eos.reference.coolprop_fluid import coolprop_fluid
from sf6eos.reference.description import coolprop_state, ideal_cp
from sf6eos.reference.records import equation_of
from sf6eos.solvers.metastable import follow_branch


class Stretch(NamedTuple):
    """`temperature` holds e1, e2, ..., and `density` g1, g2, ...; `translation` is b."""

    temperature: Sequence[float] = ()
    density: Sequence[float] = ()
    translation: float = 0.0

    def translated(self, w: Array) -> Array:
        return w / (1 - self.translation * (1 - w))

    def at(self, tau: Array) -> tuple[Array, Array]:
        """x and k, each with its first two derivatives by s."""
        s, n = -np.log1p(tau), np.arange(max(map(len, self[:2])) + 2)
        x, k = series = np.zeros((2, 3, len(n)))
        x[0, 1 : len(self.temperature) + 1], k[0, 1 : len(self.density) + 1] = self[:2]
        x[0, 1] += 1
        for order in (1, 2):
            series[:, order, :-1] = series[:, order - 1, 1:] * n[1:]
        x, k = series @ np.vander(s, len(n), increasing=True).T
        return x, k


@dataclass(frozen=True)
class Prior(Source):
    """The residual part is that of `like`, a fluid of CoolProp."""

    like: str
    critical: CriticalPoint
    gas_constant: float
    ideal_cp: Callable[[Array], Array]
    stretch: Stretch = field(default_factory=Stretch)

    def _mapped(self, tau: Array) -> tuple[Array, Array]:
        """The look-alike's tau, and its w over ours."""
        x, k = self.stretch.at(tau)
        return np.expm1(-x[0]), np.exp(k[0])

    def residual(self, tau: Array, w: Array) -> Array:
        """By the chain rule in s and y = ln w."""
        (x, x_s, x_ss), (k, k_s, k_ss) = self.stretch.at(tau)
        b = self.stretch.translation
        q = 1 / (1 - b * w)  # the volume over that before the translation
        of_look_alike = coolprop_fluid(self.like).residual(
            np.expm1(-x), (1 - b) * q * w * np.exp(k)
        )
        a, a_y, stiffness, a_x, a_tt, a_xy = of_look_alike
        a_xx, a_yy = a_tt + a_x, stiffness - 1 - a_y
        a_s = a_x * x_s + a_y * k_s
        a_ss = a_xx * x_s**2 + 2 * a_xy * x_s * k_s + a_yy * k_s**2 + a_x * x_ss + a_y * k_ss
        by_w = [a + np.log(q), q * a_y + q - 1, q * q * stiffness]
        return np.array([*by_w, a_s, a_ss - a_s, q * (a_xy * x_s + a_yy * k_s)])

    def dome(self, T: Array) -> Array:
        tau, ratio = self._mapped(self.reduce(T))
        w = self.stretch.translated(coolprop_fluid(self.like).dome(tau) / ratio)
        return self.critical.rho_kg_m3 * w

    def density(self, T: Array, p: Array, is_liquid: Array | None = None) -> Array:
        other, rho_c = coolprop_fluid(self.like), self.critical.rho_kg_m3
        tau, ideal_w = self.reduce(T), p / (rho_c * self.gas_constant * T)
        (other_tau, ratio), (liquid, vapour) = self._mapped(tau), self.dome(T) / rho_c
        if is_liquid is None:
            is_liquid = ideal_w > vapour * (1 + self.residual(tau, vapour)[A_W])
        w, hot = np.where(is_liquid, liquid, np.minimum(vapour, ideal_w)), tau >= 0
        other_w = (ideal_w * ratio * (1 - self.stretch.translation))[hot]
        w[hot] = self.stretch.translated(other.supercritical(other_tau[hot], other_w) / ratio[hot])
        w[~hot] = follow_branch(self, tau[~hot], p[~hot], w[~hot])
        return rho_c * w

    def is_one_phase(self, T: Array, rho: Array) -> Array:
        liquid, vapour = self.dome(T)
        is_stiff = self.derivatives(T, rho)[STIFFNESS] > 0
        return is_stiff & ~((vapour < rho) & (rho < liquid))


def reference_prior(name: str) -> Prior:
    """CoolProp's equation as it is."""
    classical = coolprop_fluid(name)
    return Prior(
        name, classical.critical, classical.gas_constant, lambda T: ideal_cp(classical.state, T)
    )


def prior_for(fluid: Fluid) -> Prior:
    if not fluid.estimate:
        return reference_prior(fluid.name)
    point, gas = fluid.reference, IdealGas(**fluid.ideal_gas)
    return Prior(
        fluid.estimate["like"],
        CriticalPoint(point.T_K, point.rho_kg_m3, point.p_Pa),
        fluid.gas_constant,
        lambda T: gas(T).cv + 1,
        Stretch(**fluid.estimate.get("stretch", {})),
    )


def prior_equation(fluid: Fluid) -> ClassicalEquation:
    """In CoolProp's terms, which cannot hold a stretch: a look-alike only gets our Tc and rho_c."""
    if not fluid.estimate:
        return equation_of(coolprop_state(fluid.name).name())
    other, point = equation_of(fluid.estimate["like"]), fluid.reference
    (Tc, rho_c), own_rho_c = other.near_critical, point.rho_kg_m3 / fluid.molar_mass_kg_mol
    return replace(
        other,
        reducing_T=other.reducing_T * point.T_K / Tc,
        reducing_rho=other.reducing_rho * own_rho_c / rho_c,
        gas_constant=fluid.molar_gas_constant_J_molK,
        near_critical=(point.T_K, own_rho_c),
    )
