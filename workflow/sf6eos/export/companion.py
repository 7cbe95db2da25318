"""The *companion*: a classical equation that follows ours, since CoolProp has no scaling term.

It is the prior's equation plus a correction, whose terms are chosen one by one and fitted by linear
least squares. So it keeps the prior's sound behaviour inside the dome and beyond the range.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from sf6eos.arrays import Array
from sf6eos.errors import NotConvergedError
from sf6eos.fitting.least_squares import solve_linear
from sf6eos.fitting.terms.search import random_terms
from sf6eos.models.helmholtz import A_T, A_TT, A_W, A_WT, STIFFNESS, A
from sf6eos.models.regular_terms import RegularTerms
from sf6eos.properties.equation import Equation
from sf6eos.reference.classical import ClassicalEquation
from sf6eos.reference.prior import prior_equation, prior_for

_TERMS, _BANKS = 70, 4
# The errors that count alike: relative in density, or else in pressure; in the Helmholtz energy
# over R T; and in the second derivatives, relative, which give cp and the speed of sound.
_DENSITY, _PRESSURE, _ENERGY, _RESPONSE = 1e-4, 1e-4, 2e-4, 1.5e-3
# No classical equation can follow ours at the critical point. The errors allowed there grow by
# this factor, over these distances in tau and in rho/rho_c.
_LOOSENING, _LOOSE_TAU, _LOOSE_D = 100.0, 0.008, 0.45
# CoolProp's iterations pass through states up to this many times the highest T and density, where
# the correction must stay this small a share of the stiffness and of cv.
_HOTTER, _DENSER, _BEYOND = 1.6, 1.15, 0.05
# They hardly enter the dome. Held as tightly there, the cold vapour follows ours less well, so that
# is tried only if the looser share leaves no sound dome.
IN_THE_DOME = (1.0, _BEYOND)
# Below the range, so many temperatures are held likewise, also at this multiple of the liquid.
_COLD_STATES, _COMPRESSED = 15, 1.04
# Keeps the coefficients from growing and cancelling.
_RIDGE = 3.0
# While terms are chosen, the critical conditions are rows with this weight.
_CONDITION_WEIGHT = 1e5
_DENSITY_STEP, _LEAST_STIFFNESS = 3e-4, 0.03
# On a classical critical isotherm the stiffness is c (rho/rho_c - 1)^2. Ours is flatter, and a fit
# left to itself finds a c near zero, with more critical points than one. These are tried in turn.
CURVATURES = (0.15, 0.3, 0.6, 1.0)


def _states(eos: Equation) -> tuple[Array, Array]:
    """T and rho of stable states: over the range, about the critical point, and saturated."""
    limits, point, random = eos.fluid.range, eos.critical, np.random.default_rng(0)
    coldest = limits.coldest_liquid_K
    T = random.uniform(coldest, limits.T_max_K, 1200)
    T[::3] = random.uniform(coldest, 1.05 * point.T_K, 400)
    p = np.exp(random.uniform(np.log(0.002 * point.p_Pa), np.log(limits.p_max_Pa), len(T)))
    p[::2] = random.uniform(0, limits.p_max_Pa, len(T) // 2)
    tau, w = random.uniform(-0.08, 0.15, 800), random.uniform(0.1, 2.2, 800)
    spread = eos.state(T=T, p=p), eos.state(T=point.T_K * (1 + tau), rho=point.rho_kg_m3 * w)
    single = [table.dropna(subset="cp_J_kgK")[["T_K", "rho_kg_m3"]].to_numpy() for table in spread]
    dome = eos.saturation(T=point.T_K - np.linspace(0.07, 1, 120) ** 2 * (point.T_K - coldest))
    sides = [
        dome[["T_K", f"{side}_rho_kg_m3"]].dropna().to_numpy() for side in ("liquid", "vapour")
    ]
    T, rho = np.vstack([*single, *sides]).T
    return T, rho


def _allowed_errors(eos: Equation, T: Array, rho: Array, ours: Array) -> Array:
    """Of the six derivatives."""
    tau, D = T / eos.critical.T_K - 1, rho / eos.critical.rho_kg_m3 - 1
    closeness = np.exp(-np.abs(tau) / _LOOSE_TAU - (D / _LOOSE_D) ** 2)
    errors = np.empty_like(ours)
    errors[A], errors[A_T] = _ENERGY, _RESPONSE
    errors[A_W] = np.hypot(_DENSITY * ours[STIFFNESS], _PRESSURE * (1 + ours[A_W]) * (abs(D) < 0.7))
    errors[STIFFNESS] = _RESPONSE * np.hypot(ours[STIFFNESS], _LEAST_STIFFNESS)
    errors[A_TT] = _RESPONSE * (eos.model.ideal(T).cv - ours[A_TT])
    errors[A_WT] = _RESPONSE * np.hypot(1 + ours[A_W] - ours[A_WT], 0.5)
    errors[[STIFFNESS, A_T, A_TT, A_WT]] *= 1 + _LOOSENING * closeness
    return errors


class _Correction:
    """The rows of the linear problem, for any terms."""

    def __init__(
        self, eos: Equation, base: ClassicalEquation, coldest: float, in_the_dome: float
    ) -> None:
        self._eos, self._base, self._mass = eos, base, eos.fluid.molar_mass_kg_mol
        T, rho = self._inside = _states(eos)
        ours = eos.model.residual(T / eos.critical.T_K - 1, rho / eos.critical.rho_kg_m3)
        self._errors = _allowed_errors(eos, T, rho, ours)
        self._gaps = ours - self._of_base(T, rho)
        hot, dense = np.meshgrid(np.linspace(0, 1, 12), np.linspace(0.05, 1, 14))
        far_T = T.min() + (_HOTTER * T.max() - T.min()) * hot.ravel() ** 2
        self._beyond = far_T, _DENSER * rho.max() * dense.ravel()
        if coldest < T.min() - 1:  # there the file is left to be the reference
            cold_T = np.linspace(coldest, T.min(), _COLD_STATES)
            liquid, vapour = prior_for(eos.fluid).dome(cold_T)
            cold = np.tile(cold_T, 3), np.concatenate([liquid, _COMPRESSED * liquid, vapour])
            self._beyond = np.append(self._beyond[0], cold[0]), np.append(self._beyond[1], cold[1])
        is_mixed = eos.state(T=self._beyond[0], rho=self._beyond[1]).phase == "two_phase"
        self._shares = np.where(is_mixed, in_the_dome, _BEYOND)

    def _of_base(self, T: Array, rho: Array) -> Array:
        return self._base.derivatives(T, rho / self._mass)

    def _basis(self, terms: RegularTerms, T: Array, rho: Array) -> Array:
        return terms.basis(
            T / self._base.reducing_T - 1, rho / self._mass / self._base.reducing_rho
        )

    def rows(self, terms: RegularTerms) -> tuple[Array, Array]:
        inside = self._basis(terms, *self._inside) / self._errors[:, :, None]
        sizes = 1 + np.abs(self._of_base(*self._beyond)[[STIFFNESS, A_TT, STIFFNESS]])
        allowed = (self._shares * sizes)[..., None]
        beyond = self._basis(terms, *self._beyond)[[STIFFNESS, A_TT, A_W]] / allowed
        design = np.vstack([part.reshape(-1, len(terms)) for part in (inside, beyond)])
        return design, np.append(self._gaps / self._errors, np.zeros(sizes.size))

    def critical_conditions(self, terms: RegularTerms, curvature: float) -> tuple[Array, Array]:
        """Our pressure at our critical point, where the stiffness and its slope vanish."""
        point = self._eos.critical
        T, rho = np.full(3, point.T_K), point.rho_kg_m3 * (1 + _DENSITY_STEP * np.arange(-1, 2))

        def conditions(x: Array) -> Array:
            slope = (x[STIFFNESS, 2] - x[STIFFNESS, 0]) / (2 * _DENSITY_STEP)
            bend = np.diff(x[STIFFNESS], 2, axis=0)[0] / (2 * _DENSITY_STEP**2)
            return np.array([x[A_W, 1], x[STIFFNESS, 1], slope, bend])

        Z = point.p_Pa / (point.rho_kg_m3 * self._eos.model.gas_constant * point.T_K)
        target = np.array([Z - 1, 0, 0, curvature]) - conditions(self._of_base(T, rho))
        return conditions(self._basis(terms, T, rho)), target


def _chosen_greedily(design: Array, target: Array, count: int) -> list[int]:
    """Each column in turn is the one that lowers the cost most, by a pivoted Cholesky step."""
    gram, slopes, chosen = design.T @ design, design.T @ target, []
    gram += _RIDGE**2 * np.eye(len(gram))
    rounding = 1e-13 * gram.diagonal()
    for _ in range(count):
        is_new = gram.diagonal() > rounding
        best = int(np.argmax(slopes**2 / np.where(is_new, gram.diagonal(), np.inf)))
        column = gram[:, best] / gram[best, best]
        slopes, gram = slopes - column * slopes[best], gram - np.outer(column, gram[best])
        chosen.append(best)
    return chosen


def _in_coolprop_form(exponents: Array, n: Array) -> list[dict[str, Any]]:
    columns = dict(
        zip(("d", "t", "l", "eta", "epsilon", "beta", "gamma"), exponents.T, strict=True)
    )
    columns |= {"n": n, "d": columns["d"].astype(int), "l": columns["l"].astype(int)}
    is_bell = (columns["eta"] > 0) | (columns["beta"] > 0)
    kinds = (
        ("ResidualHelmholtzPower", ~is_bell, ("n", "d", "t", "l")),
        ("ResidualHelmholtzGaussian", is_bell, ("n", "d", "t", "eta", "epsilon", "beta", "gamma")),
    )
    return [
        {"type": kind} | {key: columns[key][rows].tolist() for key in keys}
        for kind, rows, keys in kinds
        if rows.any()
    ]


def _check_critical_point(companion: ClassicalEquation) -> None:
    (Tc, rho_c), w = companion.near_critical, np.arange(0.205, 2, 0.01)
    stiffness = companion.derivatives(np.full(len(w), Tc), rho_c * w)[STIFFNESS]
    if not (np.allclose(companion.critical, (Tc, rho_c), 1e-4, 0) and (stiffness > 0).all()):
        raise NotConvergedError("the classical equation has a critical point other than ours")


class CompanionFit:
    """Down to `coldest`, in K, the companion stays sound even below the range."""

    def __init__(self, eos: Equation, coldest: float, in_the_dome: float) -> None:
        base, point = prior_equation(eos.fluid), eos.critical
        self._base = replace(
            base,
            # Those terms are singular at the prior's critical point, which is not ours.
            terms=[term for term in base.terms if term["type"] != "ResidualHelmholtzNonAnalytic"],
            gas_constant=eos.fluid.molar_gas_constant_J_molK,
            near_critical=(point.T_K, point.rho_kg_m3 / eos.fluid.molar_mass_kg_mol),
        )
        self._correction = _Correction(eos, self._base, coldest, in_the_dome)
        random = np.random.default_rng(0)
        bank = np.vstack(
            [*(random_terms(random) for _ in range(_BANKS)), eos.model.form.terms.exponents]
        )
        # CoolProp's bells have no damping besides.
        self._bank = bank[(bank[:, 2] == 0) | ~bank[:, [3, 5]].any(axis=1)].round(6)
        self._rows = self._correction.rows(RegularTerms(self._bank))

    def with_curvature(self, curvature: float) -> ClassicalEquation:
        bank, (design, target) = self._bank, self._rows
        matrix, values = self._correction.critical_conditions(RegularTerms(bank), curvature)
        chosen = _chosen_greedily(
            np.vstack([design, _CONDITION_WEIGHT * matrix]),
            np.append(target, _CONDITION_WEIGHT * values),
            _TERMS,
        )
        # teqp misreads undamped terms after damped ones.
        chosen.sort(key=lambda term: bank[term, 2])
        n = solve_linear(
            np.vstack([design[:, chosen], _RIDGE * np.eye(_TERMS)]),
            np.append(target, np.zeros(_TERMS)),
            (matrix[:, chosen], values),
        ).values
        terms = [*self._base.terms, *_in_coolprop_form(bank[chosen], n)]
        _check_critical_point(companion := replace(self._base, terms=terms))
        return companion
