"""The critical behaviour of the finished equation, measured on its states."""

import numpy as np
from CoolProp.CoolProp import PropsSI

from sf6eos.fitting.coexistence.fit import coexistence_observations, fit_coexistence
from sf6eos.fitting.terms.search import FADE_LIMITS
from sf6eos.models.scaling import ALPHA, BETA, GAMMA, UNIVERSAL_RATIOS
from sf6eos.papers.rykov.critical_behaviour import measure
from sf6eos.papers.rykov.model import LinearModel
from sf6eos.properties.derivatives import phase_identification_parameter
from support import close


def dome(eos, tau):
    """The order parameter and the diameter."""
    table, rho_c = eos.saturation(T=eos.critical.T_K * (1 - tau)), eos.critical.rho_kg_m3
    liquid, vapour = (
        table.liquid_rho_kg_m3.to_numpy() / rho_c,
        table.vapour_rho_kg_m3.to_numpy() / rho_c,
    )
    return (liquid - vapour) / 2, (liquid + vapour) / 2 - 1


def isochore(eos, tau):
    return eos.state(T=eos.critical.T_K * (1 + tau), rho=eos.critical.rho_kg_m3)


def power(tau, values):
    return np.gradient(np.log(values), np.log(tau))


def test_the_diameter_has_the_term_in_tau_to_two_beta(eos, shipped, config):
    curve = fit_coexistence(
        coexistence_observations(shipped.observations, shipped.datasets), config.coexistence, 5
    ).fit.curve
    order, diameter = dome(eos, np.geomspace(1e-8, 1e-6, 5))
    assert diameter / order**2 == close(curve["Bd0"] / curve["Bs0"] ** 2, 0.05)


def test_the_crossover_is_smooth(eos):
    tau = np.geomspace(1e-5, 0.2, 400)
    states = isochore(eos, tau)
    gamma = -power(tau, states.kappa_T_1_Pa)
    assert (gamma - np.minimum.accumulate(gamma)).max() <= 0.012
    assert (np.diff(np.diff(states.cv_J_kgK) / np.diff(tau)) > 0).all()


def test_the_exponents_are_isings(eos):
    tau = 1e-6 * np.array([0.99, 1, 1.01])
    assert power(tau, dome(eos, tau)[0])[1] == close(BETA, 0, 0.003)
    assert -power(tau, isochore(eos, tau).kappa_T_1_Pa)[1] == close(GAMMA, 0, 0.003)


def test_the_universal_ratios_are_those_of_the_linear_model(eos):
    point, tau = eos.critical, np.array([1e-9, 2e-9])
    above, below = isochore(eos, tau), isochore(eos, -tau)
    phases = eos.saturation(T=point.T_K * (1 - tau))
    sides = [
        phases[f"{s}_kappa_T_1_Pa"] * (phases[f"{s}_rho_kg_m3"] / point.rho_kg_m3) ** 2
        for s in ("liquid", "vapour")
    ]
    # The difference of two heat capacities is free of the background.
    cv_above, cv_below = (
        np.diff(states.cv_J_kgK)[0] / np.diff(tau**-ALPHA)[0] for states in (above, below)
    )
    susceptibility = point.p_Pa * above.kappa_T_1_Pa[0] * tau[0] ** GAMMA
    amplitude = cv_above * point.rho_kg_m3 * point.T_K / point.p_Pa
    found = {
        "A+/A-": cv_above / cv_below,
        "Gamma+/Gamma-": above.kappa_T_1_Pa[0] / np.mean(sides, axis=0)[0],
        "alpha A+ Gamma+/B0^2": ALPHA
        * amplitude
        * susceptibility
        / (dome(eos, tau)[0][0] / tau[0] ** BETA) ** 2,
    }
    linear = measure(LinearModel())
    assert found == close({name: linear[name] for name in found}, 0.01)
    assert close({name: linear[name] for name in found}, 1e-4) == UNIVERSAL_RATIOS


def test_the_packaged_terms_keep_to_their_bounds(eos):
    form = eos.model.form
    assert len(form.terms) <= 36
    assert form.terms.exponents[:, 1].min() >= 0
    for fade, (low, high, _) in zip(
        (form.density_fade, form.temperature_fade), FADE_LIMITS, strict=True
    ):
        assert 1.05 * low < fade < 0.95 * high


def test_the_phase_identification_parameter_agrees_with_coolprop(eos):
    T, rho = np.array([300.0, 300, 400]), np.array([50.0, 1500, 600])
    own = phase_identification_parameter(
        eos.model, T / eos.critical.T_K - 1, rho / eos.critical.rho_kg_m3
    )
    assert own == close(PropsSI("PIP", "T", T, "D", rho, "SF6"), 0.01)
