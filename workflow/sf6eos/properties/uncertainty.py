"""First-order propagation of the fit's covariance, and of the user's gauges, to properties.

A *gradient* has a row for each state. Its columns are the derivatives by the parameters (Tc,
rho_c, B0, then the coefficients) and, last, by ln T and ln rho. Holding the two inputs of a
state fixed eliminates those last two columns.
"""

import numpy as np

from sf6eos.arrays import Array, blocks
from sf6eos.models.helmholtz import A_T, A_TT, A_W, STIFFNESS, A, response_functions
from sf6eos.models.scaling import BETA
from sf6eos.models.unified import UnifiedModel
from sf6eos.properties.rows import SIDES, Phase
from sf6eos.solvers.saturation import SaturationCurve

STD_COLUMNS = {
    "T": "T_std_K",
    "p": "p_std_Pa",
    "rho": "rho_std_kg_m3",
    "cv": "cv_std_J_kgK",
    "cp": "cp_std_J_kgK",
    "w": "w_std_m_s",
}
_PHASE_QUANTITIES = ("rho", "cv", "cp", "w")
_BLOCK = 256
_STEP = 1e-4


class Propagation:
    """`factor @ factor.T` is the covariance of the parameters."""

    def __init__(self, model: UnifiedModel, factor: Array, curve: SaturationCurve) -> None:
        self._model, self._factor, self._curve = model, factor, curve

    def _norm(self, gradient: Array) -> Array:
        return np.linalg.norm(gradient[:, : len(self._factor)] @ self._factor, axis=1)

    def _slopes(self, tau: Array, w: Array, centre: Array) -> tuple[Array, Array]:
        """The six derivatives differentiated by ln T and by ln w."""
        model = self._model
        # Steps shrink with the distance from the critical point, the scale of variation there.
        distance = np.clip(np.abs(tau) + (np.abs(w - 1) / model.B0) ** (1 / BETA), 1e-18, 1)
        d_tau, d_w = _STEP * distance, _STEP * distance**BETA
        by_T = model.residual(tau + d_tau, w) - model.residual(tau - d_tau, w)
        by_T *= (1 + tau) / (2 * d_tau)
        by_w = (model.residual(tau, w * (1 + d_w)) - model.residual(tau, w * (1 - d_w))) / (2 * d_w)
        # Those of second order are known exactly.
        a_w, stiffness, a_t, a_tt, a_wt = centre[1:]
        by_T[[A, A_W, A_T]] = -a_t, -a_wt, -a_t - a_tt
        by_w[[A, A_W, A_T]] = a_w, stiffness - 1 - a_w, a_wt
        return by_T, by_w

    def _gradients(self, tau: Array, w: Array) -> dict[str, Array]:
        """Those of T, p, rho, h, s, cv, cp, w, and of the Helmholtz energy f at fixed T and rho."""
        model = self._model
        R, T, rho = model.gas_constant, model.Tc * (1 + tau), model.rho_c * w
        centre = model.residual(tau, w)
        by_T, by_w = self._slopes(tau, w, centre)
        leading = np.stack([-by_T / model.Tc, -by_w / model.rho_c], axis=2)
        trailing = np.stack([by_T, by_w], axis=2)
        moved = np.concatenate([leading, model.basis(tau, w), trailing], axis=2)

        def gradient(scale: Array, inner: Array, by_log_T: Array, by_log_rho: Array) -> Array:
            """Adds the explicit dependence on T and rho to that through the derivatives."""
            result = scale[:, None] * inner
            result[:, -2] += by_log_T
            result[:, -1] += by_log_rho
            return result

        ideal, zero, RT, gas = model.ideal(T), np.zeros_like(T), R * T, np.full_like(T, R)
        p = rho * RT * (1 + centre[A_W])
        enthalpy_slope = RT * (ideal.cv + 1 + centre[A_T] + centre[A_W])
        result = {
            "T": gradient(zero, moved[A], T, zero),
            "rho": gradient(zero, moved[A], zero, rho),
            "p": gradient(rho * RT, moved[A_W], p, p),
            "h": gradient(RT, moved[A_T] + moved[A_W], enthalpy_slope, zero),
            "s": gradient(gas, moved[A_T] - moved[A], R * ideal.cv, -gas),
            "f": RT[:, None] * moved[A],
        }
        result["p"][:, -1] = rho * RT * centre[STIFFNESS]
        ideal_slope = (model.ideal(T * (1 + _STEP)).cv - model.ideal(T * (1 - _STEP)).cv) / 2
        moved[A_TT, :, -2] -= ideal_slope / _STEP  # cv/R is the ideal part less a_tt
        for name, (value, weights) in response_functions(centre, ideal.cv).items():
            inner = np.einsum("kn,knj->nj", weights, moved)
            if name == "speed_of_sound":
                speed = np.sqrt(RT * value)
                result["w"] = gradient(speed / (2 * value), inner, speed / 2, zero)
            else:
                result[name] = R * inner
        return result

    def _single_phase(
        self, tau: Array, w: Array, pair: tuple[str, ...], gauges: dict[str, Array]
    ) -> dict[str, Array]:
        gradients = self._gradients(tau, w)
        first, second = (gradients[name] for name in pair)
        determinant = first[:, -2] * second[:, -1] - first[:, -1] * second[:, -2]
        result = {}
        for name in STD_COLUMNS:
            if name in pair:
                result[name] = gauges.get(name, np.zeros_like(tau))
                continue
            own = gradients[name]
            by_first = (own[:, -2] * second[:, -1] - own[:, -1] * second[:, -2]) / determinant
            by_second = (own[:, -1] * first[:, -2] - own[:, -2] * first[:, -1]) / determinant
            std = self._norm(own - by_first[:, None] * first - by_second[:, None] * second)
            for given, slope in zip(pair, (by_first, by_second), strict=True):
                std = np.hypot(std, slope * gauges.get(given, 0.0))
            result[name] = std
        return result

    def _saturated(self, tau: Array, given: str) -> tuple[dict[str, Array], Array]:
        """Uncertainties at a fixed T or p by column name, and dp/dT along the curve."""
        model, phases = self._model, self._curve.at_temperature(tau)
        liquid, vapour = (self._gradients(tau, w) for w in phases.w)
        volume_change = (1 / phases.w[1] - 1 / phases.w[0]) / model.rho_c
        slope = phases.reduced_slope * model.rho_c * model.gas_constant
        T = model.Tc * (1 + tau)
        # Maxwell's rule: the vapour pressure moves with the gap in Helmholtz energy.
        pressure = ((liquid["f"] - vapour["f"]) / volume_change[:, None])[:, :-2]
        log_T = -pressure / (slope * T)[:, None] if given == "p" else np.zeros_like(pressure)
        pressure = pressure * (given == "T")

        def along_curve(gradients: dict[str, Array], name: str) -> Array:
            own, p = gradients[name], gradients["p"]
            log_rho = (pressure - p[:, :-2] - p[:, [-2]] * log_T) / p[:, [-1]]
            return own[:, :-2] + own[:, [-2]] * log_T + own[:, [-1]] * log_rho

        result = {
            "T_std_K": T * self._norm(log_T),
            "p_std_Pa": self._norm(pressure),
            "h_vaporisation_std_J_kg": self._norm(
                along_curve(vapour, "h") - along_curve(liquid, "h")
            ),
        }
        for name in _PHASE_QUANTITIES:
            for side, gradients in zip(SIDES, (liquid, vapour), strict=True):
                result[f"{side}_{STD_COLUMNS[name]}"] = self._norm(along_curve(gradients, name))
        return result, slope

    def critical_point(self) -> dict[str, float]:
        """The standard uncertainties of Tc, pc and rho_c."""
        gradients = self._gradients(np.zeros(1), np.ones(1))
        pressure = gradients["p"]
        pressure[:, 0] += pressure[:, -2] / self._model.Tc
        pressure[:, 1] += pressure[:, -1] / self._model.rho_c
        T_std, rho_std = np.linalg.norm(self._factor[:2], axis=1)
        return {"T": T_std, "p": float(self._norm(pressure)[0]), "rho": rho_std}

    def _reduce(self, T: Array) -> Array:
        return (T - self._model.Tc) / self._model.Tc

    def of_states(
        self, columns: dict[str, Array], pair: tuple[str, ...], gauges: dict[str, Array]
    ) -> dict[str, Array]:
        tau, w = self._reduce(columns["T_K"]), columns["rho_kg_m3"] / self._model.rho_c
        result = {column: np.full(len(tau), np.nan) for column in STD_COLUMNS.values()}
        single = np.flatnonzero(columns["phase"] <= Phase.SUPERCRITICAL)
        for block in blocks(len(single), _BLOCK):
            rows = single[block]
            own_gauges = {name: std[rows] for name, std in gauges.items()}
            for name, std in self._single_phase(tau[rows], w[rows], pair, own_gauges).items():
                result[STD_COLUMNS[name]][rows] = std
        for name in {"rho", "cv", "cp", "w"} - set(pair):
            result[STD_COLUMNS[name]][(tau == 0) & (w == 1)] = np.inf

        # In two phases one of T and p is an input, and the other follows the saturation curve.
        mixed = np.flatnonzero((columns["phase"] == Phase.TWO_PHASE) & (tau < 0) & (w > 0))
        given, other = ("T", "p") if pair[0] == "T" else ("p", "T")
        gauge = gauges.get(given, np.zeros(len(tau)))
        for block in blocks(len(mixed), _BLOCK):
            rows = mixed[block]
            stds, slope = self._saturated(tau[rows], given)
            passed_on = gauge[rows] * (slope if given == "T" else 1 / slope)
            result[STD_COLUMNS[given]][rows] = gauge[rows]
            result[STD_COLUMNS[other]][rows] = np.hypot(stds[STD_COLUMNS[other]], passed_on)
        if "rho" in pair:
            result[STD_COLUMNS["rho"]][mixed] = 0.0
        return result

    def of_saturation(self, columns: dict[str, Array], given: str) -> dict[str, Array]:
        tau = self._reduce(columns["T_K"])
        saturated = columns["phase"] == Phase.TWO_PHASE
        names = self._saturated(np.empty(0), given)[0]
        result = {name: np.full(len(tau), np.nan) for name in names}
        below = np.flatnonzero(saturated & (tau < 0))
        for block in blocks(len(below), _BLOCK):
            for name, std in self._saturated(tau[below[block]], given)[0].items():
                result[name][below[block]] = std
        # The last point of the curve is the critical point, wherever that lies.
        if (critical := saturated & (tau == 0)).any():
            point = {STD_COLUMNS[name]: std for name, std in self.critical_point().items()}
            point |= {"h_vaporisation_std_J_kg": 0.0, "w_std_m_s": 0.0}
            for name, column in result.items():
                plain = name.removeprefix("liquid_").removeprefix("vapour_")
                column[critical] = point.get(plain, np.inf)
        return result
