"""The prior's equation: CoolProp's as it is, or stretched."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

from sf6eos.models.helmholtz import A_T, A_TT, A_W, A_WT, STIFFNESS, A
from sf6eos.reference.predictions import reference_predictions
from sf6eos.reference.prior import Stretch, reference_prior
from support import close

STRETCHED = replace(
    reference_prior("Toluene"), stretch=Stretch([0.2, -0.05, 0.02], [0.1, 0.03], -0.1)
)


@pytest.mark.parametrize("name", ["Water", "CO2", "Methanol", "Dodecane", "Helium"])
def test_with_no_stretch_it_is_coolprops_equation(name):
    random, prior = np.random.default_rng(0), reference_prior(name)
    T = prior.critical.T_K * random.uniform(0.8, 1.4, 300)
    p = prior.critical.p_Pa * np.exp(random.uniform(-5, 2.3, 300))
    own = prior.at_density(T, prior.density(T, p))
    for column, key in (("rho_kg_m3", "D"), ("cp_J_kgK", "C"), ("w_m_s", "A")):
        assert own[column] == close(PropsSI(key, "T", T, "P", p, name), 1e-6)


def test_a_stretched_equation_has_the_derivatives_of_its_energy():
    tau, w, step = np.array([-0.55, -0.2, 0.02, 0.4]), np.array([3.1, 0.05, 1.2, 1.5]), 1e-5
    own, up, down = STRETCHED.residual(tau, w), np.exp(step), np.exp(-step)
    by_w = (STRETCHED.residual(tau, w * up) - STRETCHED.residual(tau, w * down)) / (2 * step)
    colder, warmer = (STRETCHED.residual((1 + tau) * x - 1, w) for x in (down, up))
    by_theta = (colder - warmer) / (2 * step)
    assert own[A_W] == close(by_w[A], 1e-6)
    assert own[STIFFNESS] == close(1 + by_w[A_W] + own[A_W], 1e-6)
    assert own[A_T] == close(by_theta[A], 1e-6)
    assert own[A_TT] == close(by_theta[A_T] - own[A_T], 1e-5)
    assert own[A_WT] == close(by_theta[A_W], 1e-6)


def test_its_phases_coexist_even_below_the_look_alikes_triple_point():
    T = np.array([170.0, 200.0, 300.0, 500.0, 590.0])
    line = STRETCHED.saturation(T)
    gibbs = [line[f"{side}_h_J_kg"] - T * line[f"{side}_s_J_kgK"] for side in ("liquid", "vapour")]
    assert gibbs[0] == close(gibbs[1], 0, 1e-7 * STRETCHED.gas_constant * 300)
    assert line["liquid_p_Pa"] == close(line["p_Pa"], 1e-7, 0.1)


def test_a_translation_shifts_every_volume_alike_and_no_vapour_pressure():
    plain, T = reference_prior("Toluene"), np.array([300.0, 580.0, 700.0])
    point = plain.critical
    smaller = replace(point, rho_kg_m3=1.1 * point.rho_kg_m3)
    moved = replace(plain, critical=smaller, stretch=Stretch(translation=-0.1))
    assert moved.saturation(T[:2])["p_Pa"] == close(plain.saturation(T[:2])["p_Pa"], 1e-9)
    gaps = 1 / moved.density(T, np.full(3, 8e6)) - 1 / plain.density(T, np.full(3, 8e6))
    assert gaps == close(-0.1 / smaller.rho_kg_m3, 1e-7)


def test_each_kind_of_observation_gets_coolprops_value():
    def line(key, quality, T=400):
        return PropsSI(key, "T", T, "Q", quality, "Water")

    p = line("P", 0)
    rows = [
        ("vapour_pressure", np.nan, p),
        ("vapour_cp", np.nan, line("C", 1)),
        ("enthalpy_of_vaporization", np.nan, line("H", 1) - line("H", 0)),
        ("saturation_heat_capacity", np.nan, 2e4 * (line("S", 0, 400.01) - line("S", 0, 399.99))),
        ("speed_of_sound", 0.97 * p, PropsSI("A", "T", 400, "P|liquid", 0.97 * p, "Water")),
        ("speed_of_sound", 0.97 * p, PropsSI("A", "T", 400, "P", 0.97 * p, "Water")),
        ("second_virial", np.nan, PropsSI("Bvirial", "T", 400, "D", 1e-3, "Water")),
        ("ideal_cp", np.nan, PropsSI("Cp0mass", "T", 400, "D", 1e-3, "Water")),
        ("critical_pressure", np.nan, PropsSI("pcrit", "Water")),
    ]
    table = pd.DataFrame(rows, columns=["quantity", "p_Pa", "value"]).assign(T_K=400.0)
    assert reference_predictions("Water", table) == close(table.value.to_numpy(), 1e-5)
