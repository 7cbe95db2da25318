"""The Zeno-line virial equation of Apfelbaum and Vorob'ev, High Temperature 59 (2021).

TB and nB are the ends of the line Z = 1, b is a density scale, and I = T/TB + n/nB has the value
Ic at the critical point. Equations (12), (16) and (17) are Z = 1 + Sum_{s=2..N} t_s, with

    t_s = (n/b)^(s-1) b [B2(TB (I - Ic (s-2)/s)) - B2(TB (1 - Ic (s-2)/s))]

The paper sums to infinity, but for I < Ic that sum does not exist. Here N is 12 for I >= Ic, and
otherwise the s of the smallest term.
"""

import warnings
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sf6eos.arrays import Array
from sf6eos.errors import DomainError, DomainWarning
from sf6eos.papers.apfelbaum.virial import Function, PairPotential, slope

MOST_TERMS = 12
_ORDERS = np.arange(2, MOST_TERMS + 1)
_DENSEST, _LARGEST_LAST_TERM = 0.5, 0.01


class ZenoSum(NamedTuple):
    """Z jumps where `order` (N) changes; `last_term` (|t_N|) indicates by how much."""

    Z: Array
    order: Array
    last_term: Array
    in_domain: Array


@dataclass(frozen=True)
class ZenoModel:
    """B2 is in units of 1/n, and P = Z n R T. `Tc`, the model's own, bounds its domain."""

    B2: Function
    TB: float
    nB: float
    Ic: float
    b: float = 1.0
    R: float = 1.0
    Tc: float = 0.0

    def terms(self, T: Array, n: Array) -> Array:
        """t_2 to t_12 on a last axis; infinite where (11) fails or B2 overflows."""
        shift = self.Ic * (_ORDERS - 2) / _ORDERS
        argument = np.asarray(T / self.TB + n / self.nB)[..., None] - shift
        exists = argument.real > 0
        with np.errstate(over="ignore", invalid="ignore"):
            change = self.B2(self.TB * np.where(exists, argument, 1)) - self.B2(
                self.TB * (1 - shift)
            )
            terms = np.asarray(n / self.b)[..., None] ** (_ORDERS - 1) * self.b * change
        return np.where(exists & np.isfinite(terms), terms, np.inf)

    def evaluate(self, T: Array, n: Array) -> ZenoSum:
        T, n = np.broadcast_arrays(np.asarray(T, float), np.asarray(n, float))
        if not ((T > 0) & (n >= 0) & (n < self.b)).all():
            raise DomainError(f"the Zeno-line equation needs T > 0 and 0 <= n < b = {self.b:g}")
        terms = self.terms(T, n)
        full = T / self.TB + n / self.nB >= self.Ic
        order = np.where(full, MOST_TERMS, _ORDERS[np.abs(terms).argmin(axis=-1)])
        last = np.abs(np.take_along_axis(terms, order[..., None] - 2, axis=-1))[..., 0]
        Z = 1 + np.where(order[..., None] >= _ORDERS, terms, 0).sum(axis=-1)
        in_domain = (self.Tc <= T) & (n <= _DENSEST * self.b) & (last <= _LARGEST_LAST_TERM)
        return ZenoSum(Z, order, last, in_domain)

    def pressure(self, T: Array, n: Array) -> Array:
        """Warns if any state lies outside the domain."""
        result = self.evaluate(T, n)
        if not result.in_domain.all():
            message = (
                f"{np.size(result.Z) - result.in_domain.sum()} states are outside the Zeno-line "
                f"equation's domain: T >= {self.Tc:.6g}, n <= {_DENSEST * self.b:.6g}, and a last "
                f"term below {_LARGEST_LAST_TERM}"
            )
            warnings.warn(message, DomainWarning, stacklevel=2)
        return result.Z * n * self.R * T

    def analytic_pressure(self, T: Array, n: Array) -> Array:
        """With N held at 12, as differentiation requires."""
        return (1 + self.terms(T, n).sum(axis=-1)) * n * self.R * T

    def approximate_coefficient(self, order: int, T_star: Array) -> Array:
        """D_s by (7), at T* = T + n TB/nB."""
        shift = self.Ic * self.TB * (1 - 2 / order)
        return self.B2(T_star - shift) - self.B2(np.array(self.TB - shift))


def exact_coefficient(
    potential: PairPotential, order: int, T_star: Array, a: float | None = None
) -> Array:
    """D_s by (6), up to s = 4, with primes for derivatives by T and a = TB/nB unless it is given:

    D_2 = B2      D_3 = B3 - a B2'      D_4 = B4 - a B3' + a^2 B2''/2
    """
    if order == 2:
        return potential.B2(T_star)
    if order not in (3, 4) or (order == 4 and not potential.is_smooth):
        raise DomainError(
            f"the exact D_{order} needs B{order}, which is not computed for this potential"
        )
    a = a or float(np.divide(*potential.boyle_parameters()))
    if order == 3:
        return np.array([potential.B3(T) for T in T_star]) - a * slope(potential.B2, T_star)
    step = 1e-3
    sides = np.asarray(T_star) + np.array([[-step], [step]])
    B3, B2_slope = np.vectorize(potential.B3)(sides), slope(potential.B2, sides)
    change = a * a / 2 * B2_slope - a * B3
    return np.array([potential.B4(T) for T in T_star]) + (change[1] - change[0]) / (2 * step)
