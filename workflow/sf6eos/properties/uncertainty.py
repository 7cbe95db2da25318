"""First-order propagation of the fit's covariance, and of the user's gauges, to properties.

A *gradient* has a row for each state. Its columns are the derivatives by the parameters (Tc,
rho_c, then the fit's unknowns) and, last, by ln T and ln rho. Holding the two inputs of a state
fixed eliminates those last two columns.

No result is less than the fit's floors allow. The gauges add to that.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from sf6eos.arrays import Array, blocks
from sf6eos.data.quantities import SIDES
from sf6eos.models.helmholtz import (
    A_T,
    A_TT,
    A_W,
    STIFFNESS,
    A,
    mixture_heat_capacity,
    response_functions,
)
from sf6eos.models.scaling import BETA
from sf6eos.models.unified import UnifiedModel
from sf6eos.properties.floors import Floors
from sf6eos.properties.rows import Phase, phase_properties
from sf6eos.solvers.saturation import Coexistence, SaturationCurve

STD_COLUMNS = {
    "T": "T_std_K",
    "p": "p_std_Pa",
    "rho": "rho_std_kg_m3",
    "cv": "cv_std_J_kgK",
    "cp": "cp_std_J_kgK",
    "w": "w_std_m_s",
    "h": "h_std_J_kg",
    "s": "s_std_J_kgK",
}
_PHASE_QUANTITIES = ("rho", "cv", "cp", "w")
_BLOCK = 256
# Their floors are relative to their zero, so those of a state's inputs do not reach them.
_ENERGIES = ("h", "s")
_STEP = 1e-4
# At a fixed tau the large terms of a gradient cancel. Closer to the critical point than this, in
# tau, what is left is rounding.
_NEAREST_RESOLVED = 5e-9


def _without_rounding(stds: dict[str, Array], distance: Array) -> dict[str, Array]:
    """Null for states at a fixed tau that lie too close. Those of T and p keep their digits."""
    is_lost = (distance > 0) & (distance < _NEAREST_RESOLVED)
    kept = STD_COLUMNS["T"], STD_COLUMNS["p"]
    return {name: x if name in kept else np.where(is_lost, np.nan, x) for name, x in stds.items()}


class Propagation:
    """`factor @ factor.T` is the covariance of the parameters.

    h and s are exact where they are zero: for the ideal gas at 298.15 K, or else for the saturated
    liquid at `zero_T`. If `zero_given` is "p", that liquid is fixed by its pressure. `floors` is
    the table that a fit stores; one from before format 3 has none.
    """

    def __init__(
        self,
        model: UnifiedModel,
        factor: Array,
        curve: SaturationCurve,
        zero_T: float | None = None,
        zero_given: str = "T",
        floors: pd.DataFrame | None = None,
    ) -> None:
        self._model, self._factor, self._curve = model, factor, curve
        self._at_zero: dict[str, Array] = {}
        if zero_T is not None:
            liquid = self._along_curve(self._reduce(np.array([zero_T])))[0][0]
            held = liquid[zero_given][0]
            moved = {name: liquid[name][0] - liquid[name][0, -2] / held[-2] * held for name in "hs"}
            self._at_zero = {name: moved[key][:-2] for name, key in ("uh", "hh", "ss")}
        zero = None if zero_T is None else self._sides(self._reduce(np.array([zero_T])))[0]
        self._floors = Floors(
            model, pd.DataFrame({"quantity": []}) if floors is None else floors, zero
        )

    def _sides(self, tau: Array) -> list[dict[str, Array]]:
        """The columns of the saturated liquid and of the vapour."""
        phases = self._curve.at_temperature(tau)
        sides = [
            phase_properties(self._model, tau, phases.w[i], phases.derivatives[:, i])
            for i in (0, 1)
        ]
        return [side | {"p_Pa": sides[1]["p_Pa"]} for side in sides]

    def _norm(self, gradient: Array) -> Array:
        modes = gradient[:, :-2] @ self._factor
        return np.sqrt(np.einsum("nm,nm->n", modes, modes))

    def _distance(self, tau: Array, w: Array) -> Array:
        """From the critical point, measured in tau."""
        return np.asarray(np.abs(tau) + (np.abs(w - 1) / self._model.B0) ** (1 / BETA))

    def _slopes(self, tau: Array, w: Array, centre: Array) -> tuple[Array, Array]:
        """The six derivatives differentiated by ln T and by ln w."""
        model = self._model
        # Steps shrink with the distance from the critical point, the scale of variation there.
        distance = np.clip(self._distance(tau, w), 1e-18, 1)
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
        """Of T, tau, p, rho, u, h, s, cv, cp, w; of f, the Helmholtz energy at fixed T and rho; and
        of the six `derivatives`, with the ideal gas's cv taken off a_tt."""
        model = self._model
        R, T, rho = model.gas_constant, model.Tc * (1 + tau), model.rho_c * w
        centre = model.residual(tau, w)
        by_T, by_w = self._slopes(tau, w, centre)
        leading = np.stack([-by_T / model.Tc, -by_w / model.rho_c], axis=2)
        trailing = np.stack([by_T, by_w], axis=2)
        moved = np.concatenate([leading, model.basis(tau, w), model.ideal_basis(T), trailing], 2)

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
            "tau": gradient(zero, moved[A], 1 + tau, zero),
            "rho": gradient(zero, moved[A], zero, rho),
            "p": gradient(rho * RT, moved[A_W], p, p),
            "h": gradient(RT, moved[A_T] + moved[A_W], enthalpy_slope, zero),
            "u": gradient(RT, moved[A_T], RT * (ideal.cv + centre[A_T]), zero),
            "s": gradient(gas, moved[A_T] - moved[A], R * ideal.cv, -gas),
            "f": RT[:, None] * moved[A],
        }
        result["tau"][:, 0] = -(1 + tau) / model.Tc
        for name, shift in self._at_zero.items():
            result[name][:, :-2] -= shift
        result["p"][:, -1] = rho * RT * centre[STIFFNESS]
        ideal_slope = (model.ideal(T * (1 + _STEP)).cv - model.ideal(T * (1 - _STEP)).cv) / 2
        moved[A_TT, :, -2] -= ideal_slope / _STEP  # cv/R is the ideal part less a_tt
        result["derivatives"] = moved
        for name, (value, weights) in response_functions(centre, ideal.cv).items():
            inner = np.einsum("kn,knj->nj", weights, moved)
            if name == "speed_of_sound":
                speed = np.sqrt(RT * value)
                result["w"] = gradient(speed / (2 * value), inner, speed / 2, zero)
            else:
                result[name] = R * inner
        return result

    def modes(self, T: Array, rho: Array, name: str) -> Array:
        """How far each mode of the covariance moves rho, cv, cp or w, at fixed T and p."""
        gradients = self._gradients(self._reduce(T), rho / self._model.rho_c)
        gradient, p = gradients[name], gradients["p"]
        return (gradient - gradient[:, [-1]] / p[:, [-1]] * p)[:, :-2] @ self._factor

    def _at_fixed_pair(
        self,
        gradients: dict[str, Array],
        pair: tuple[str, ...],
        floors: dict[str, Array],
        gauges: dict[str, Array],
    ) -> dict[str, Array]:
        first, second = (gradients[name] for name in pair)
        determinant = first[:, -2] * second[:, -1] - first[:, -1] * second[:, -2]
        result = {}
        for name in STD_COLUMNS.keys() & gradients.keys():
            if name in pair:
                result[name] = gauges.get(name, np.zeros_like(determinant))
                continue
            gradient = gradients[name]
            by_first = (
                gradient[:, -2] * second[:, -1] - gradient[:, -1] * second[:, -2]
            ) / determinant
            by_second = (
                gradient[:, -1] * first[:, -2] - gradient[:, -2] * first[:, -1]
            ) / determinant
            std = self._norm(gradient - by_first[:, None] * first - by_second[:, None] * second)
            least, of_gauges = floors.get(name, 0.0) ** 2, 0.0
            for given, slope in zip(pair, (by_first, by_second), strict=True):
                if given in floors and name not in _ENERGIES:
                    least = least + (slope * floors[given]) ** 2
                if given in gauges:
                    of_gauges = of_gauges + (slope * gauges[given]) ** 2
            result[name] = np.sqrt(np.maximum(std**2, least) + of_gauges)
        return result

    def _along_curve(self, tau: Array) -> tuple[list[dict[str, Array]], Coexistence]:
        """The gradients of both saturated phases. Nothing depends on their last column."""
        model, phases = self._model, self._curve.at_temperature(tau)
        sides = [self._gradients(tau, w) for w in phases.w]
        volume_change = (1 / phases.w[1] - 1 / phases.w[0]) / model.rho_c
        # Maxwell's rule: the vapour pressure moves with the gap in Helmholtz energy.
        pressure = (sides[0]["f"] - sides[1]["f"]) / volume_change[:, None]
        pressure[:, -2] = (
            phases.reduced_slope * model.rho_c * model.gas_constant * model.Tc * (1 + tau)
        )
        pressure[:, -1] = 0
        for gradients in sides:
            log_rho = (pressure - gradients["p"]) / gradients["p"][:, [-1]]
            for name in ("derivatives", "u", "h", "s", *_PHASE_QUANTITIES):
                gradients[name] = gradients[name] + gradients[name][..., [-1]] * log_rho
            gradients["p"] = pressure
        return sides, phases

    def _mixture_cv(
        self, sides: list[dict[str, Array]], phases: Coexistence, quality: Array
    ) -> Array:
        model, rho = self._model, self._model.rho_c * phases.w
        ideal_cv = model.ideal(model.Tc * (1 + phases.tau)).cv
        cv = mixture_heat_capacity(phases.derivatives, rho, quality, ideal_cv)
        of_six, of_rho = (
            np.array([side[name] for side in sides]) for name in ("derivatives", "rho")
        )
        gradient = np.einsum("ksn,sknj->nj", cv.gradient, of_six)
        gradient += np.einsum("sn,snj->nj", cv.by_log_rho / rho, of_rho)
        gradient[:, -1] = cv.parts[1] - cv.parts[0]
        return model.gas_constant * gradient

    def _mixture_gradients(self, tau: Array, quality: Array) -> dict[str, Array]:
        """With the quality in the last column. cp and w exist only at its ends, where cv too is
        that of one phase."""
        (liquid, vapour), phases = self._along_curve(tau)
        pure = phase_properties(self._model, phases.tau, phases.w, phases.derivatives)
        x, rho = quality[:, None], pure["rho_kg_m3"]
        result = {name: liquid[name] for name in ("T", "tau", "p")}
        for name, column in (("u", "u_J_kg"), ("h", "h_J_kg"), ("s", "s_J_kgK")):
            result[name] = (1 - x) * liquid[name] + x * vapour[name]
            result[name][:, -1] = pure[column][1] - pure[column][0]
        mean = 1 / ((1 - quality) / rho[0] + quality / rho[1])
        shares = np.array([1 - quality, quality]) * (mean / rho) ** 2
        result["rho"] = shares[0, :, None] * liquid["rho"] + shares[1, :, None] * vapour["rho"]
        result["rho"][:, -1] = mean**2 * (1 / rho[0] - 1 / rho[1])
        for name in _PHASE_QUANTITIES[1:]:
            between = (
                self._mixture_cv([liquid, vapour], phases, quality) if name == "cv" else np.nan
            )
            result[name] = np.select([x == 0, x == 1], [liquid[name], vapour[name]], between)
        result["quality"] = np.zeros_like(result["T"])
        result["quality"][:, -1] = 1
        return result

    def _saturated(self, tau: Array, given: str) -> dict[str, Array]:
        """Uncertainties at a fixed T, tau or p, by column name."""
        sides, _ = self._along_curve(tau)
        held, states = sides[0][given], self._sides(tau)
        floors = [self._floors.of_saturated(state) for state in states]
        if given == "tau":
            floors[0]["T"] = self._floors.of_following_Tc(states[0])

        def std(gradient: Array, own_floor: Array | float, name: str) -> Array:
            slope = gradient[:, -2] / held[:, -2]
            of_input = 0.0 if name in _ENERGIES else slope * floors[0].get(given, 0.0)
            fitted = self._norm(gradient - slope[:, None] * held)
            return np.maximum(fitted, np.hypot(own_floor, of_input) * (name != given))

        result = {
            STD_COLUMNS[name]: std(sides[0][name], floors[0].get(name, 0.0), name) for name in "Tp"
        }
        heat = sides[1]["h"] - sides[0]["h"]
        result["h_vaporisation_std_J_kg"] = std(heat, self._floors.of_vaporisation(*states), "h")
        for name in (*_PHASE_QUANTITIES, *_ENERGIES):
            for side, gradients, least in zip(SIDES, sides, floors, strict=True):
                result[f"{side}_{STD_COLUMNS[name]}"] = std(gradients[name], least[name], name)
        return result

    def critical_point(self) -> dict[str, float]:
        """The standard uncertainties of Tc and rho_c, and of p, h and s there."""
        tau, w = np.zeros(1), np.ones(1)
        gradients = self._gradients(tau, w)
        moving = {name: gradients[name] for name in ("p", "h", "s")}
        for gradient in moving.values():
            gradient[:, 0] += gradient[:, -2] / self._model.Tc
            gradient[:, 1] += gradient[:, -1] / self._model.rho_c
        T_std, rho_std = np.linalg.norm(self._factor[:2], axis=1)
        fitted = {"T": T_std, "rho": rho_std} | {n: self._norm(x)[0] for n, x in moving.items()}
        with np.errstate(all="ignore"):
            state = phase_properties(self._model, tau, w, self._model.residual(tau, w))
        floors = self._floors.of_critical_point(state)
        return {name: float(max(std, floors[name][0])) for name, std in fitted.items()}

    def _reduce(self, T: Array) -> Array:
        return (T - self._model.Tc) / self._model.Tc

    def _floors_of_mixtures(self, state: Mapping[str, Array]) -> dict[str, Array]:
        return self._floors.of_mixture(state, *self._sides(self._reduce(state["T_K"])))

    def of_states(
        self, columns: dict[str, Array], pair: tuple[str, ...], gauges: dict[str, Array]
    ) -> dict[str, Array]:
        tau, w = self._reduce(columns["T_K"]), columns["rho_kg_m3"] / self._model.rho_c
        result = {column: np.full(len(tau), np.nan) for column in STD_COLUMNS.values()}
        single = columns["phase"] <= Phase.SUPERCRITICAL
        mixed = (columns["phase"] == Phase.TWO_PHASE) & (tau < 0) & (w > 0)
        for chosen, gradients_at, floors_of, other in (
            (single, self._gradients, self._floors.of_one_phase, w),
            (mixed, self._mixture_gradients, self._floors_of_mixtures, columns["quality"]),
        ):
            if not (where := np.flatnonzero(chosen)).size:
                continue
            with np.errstate(invalid="ignore"):  # cv and cp are infinite at the critical point
                floors = floors_of(state := {name: x[where] for name, x in columns.items()})
            if "tau" in pair:
                floors["T"] = self._floors.of_following_Tc(state)
            for block in blocks(len(where), _BLOCK):
                rows = where[block]
                own_floors = {name: std[block] for name, std in floors.items()}
                own_gauges = {name: std[rows] for name, std in gauges.items()}
                gradients = gradients_at(tau[rows], other[rows])
                found = self._at_fixed_pair(gradients, pair, own_floors, own_gauges)
                for name, std in found.items():
                    result[STD_COLUMNS[name]][rows] = std
        for name in {"rho", "cv", "cp", "w", "h", "s"} - set(pair):
            result[STD_COLUMNS[name]][(tau == 0) & (w == 1)] = np.inf
        return _without_rounding(result, self._distance(tau, w)) if "tau" in pair else result

    def of_saturation(self, columns: dict[str, Array], given: str) -> dict[str, Array]:
        tau = self._reduce(columns["T_K"])
        saturated = columns["phase"] == Phase.TWO_PHASE
        names = self._saturated(np.empty(0), given)
        result = {name: np.full(len(tau), np.nan) for name in names}
        below = np.flatnonzero(saturated & (tau < 0))
        for block in blocks(len(below), _BLOCK):
            for name, std in self._saturated(tau[below[block]], given).items():
                result[name][below[block]] = std
        # The last point of the curve is the critical point, wherever that lies.
        if (critical := saturated & (tau == 0)).any():
            point = {STD_COLUMNS[name]: std for name, std in self.critical_point().items()}
            point |= {"h_vaporisation_std_J_kg": 0.0, "w_std_m_s": 0.0}
            for name, column in result.items():
                plain = name.removeprefix("liquid_").removeprefix("vapour_")
                column[critical] = point.get(plain, np.inf)
        return _without_rounding(result, -tau) if given == "tau" else result
