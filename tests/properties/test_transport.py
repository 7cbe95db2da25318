from dataclasses import replace

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from sf6eos.errors import InputError
from sf6eos.properties.equation import Equation
from sf6eos.published import NIST_SRD134
from support import close


@pytest.mark.parametrize(("column", "key"), [("viscosity_Pa_s", "V"), ("conductivity_W_mK", "L")])
def test_against_coolprop_away_from_the_critical_point(eos, column, key):
    random = np.random.default_rng(0)
    T, p = random.uniform(224, 625, 1500), np.exp(random.uniform(np.log(1e4), np.log(5e7), 1500))
    states = eos.state(T=T, p=p, transport=True).dropna(subset="rho_kg_m3")
    states = states[(states.T_K - eos.critical.T_K).abs() > 20]
    theirs = PropsSI(key, "T", states.T_K.to_numpy(), "P", states.p_Pa.to_numpy(), "SF6")
    assert states[column].to_numpy() == close(theirs, 5e-3)


def test_check_values(eos):
    states = eos.state(T=[300, 400, 298.15, 480], rho=[5.92, 1123.8, 1600, 100], transport=True)
    assert list(1e6 * states.viscosity_Pa_s[:2]) == close([15.3037, 84.7838], 1e-3)
    assert list(1e3 * states.conductivity_W_mK[2:]) == close([69.7295, 28.8475], 1e-3)
    assert eos.at(T=300, rho=1e4, basis="molar", transport=True).permittivity == close(
        1.59326, 1e-5
    )


def test_the_viscosity_of_the_gas_is_within_nists_uncertainty(eos):
    own = eos.state(T=NIST_SRD134["T_K"][:-1], p=1, transport=True).viscosity_Pa_s
    assert 1e6 * own.to_numpy() == close(NIST_SRD134["viscosity_uPa_s"][:-1], 5e-3)


def test_the_conductivity_diverges_with_our_compressibility(eos):
    tau = np.array([1e-7, 1e-6])
    states = eos.state(T=eos.critical.T_K * (1 + tau), rho=eos.critical.rho_kg_m3, transport=True)
    power = np.diff(np.log(states.conductivity_W_mK)) / np.diff(np.log(tau))
    assert -power == close(1.239 - 0.63, 0.03)


def test_the_correlation_length_and_the_diffusivity_follow_the_power_laws(eos):
    tau, point = np.array([1e-7, 1e-6]), eos.critical
    states = eos.state(T=point.T_K * (1 + tau), rho=point.rho_kg_m3, transport=True)
    xi = states.correlation_length_m.to_numpy()
    # The correlation's own amplitude is 0.19 nm, for a Gamma+ that is 8 % above ours.
    assert xi == close(0.19e-9 * tau**-0.63, 0.08)
    stokes_einstein = 1.01 * 1.380649e-23 * states.T_K / (6 * np.pi * states.viscosity_Pa_s * xi)
    assert list(states.diffusivity_m2_s) == close(list(stokes_einstein), 0.01)
    at_it = eos.at(T=point.T_K, rho=point.rho_kg_m3, transport=True)
    assert (at_it.correlation_length_m, at_it.diffusivity_m2_s) == (np.inf, 0)


def test_far_from_the_critical_point_there_are_no_fluctuations(eos):
    hot = eos.at(T=500, p=1e6, transport=True)
    assert hot.correlation_length_m == 0
    assert hot.diffusivity_m2_s * hot.Prandtl == close(hot.viscosity_Pa_s / hot.rho_kg_m3)


def test_what_does_not_exist_is_null(eos):
    assert np.isnan(eos.at(T=400, p=1e8, transport=True).viscosity_Pa_s)
    mixture = eos.state(T=280, quality=0.5, transport=True)
    assert mixture[["viscosity_Pa_s", "conductivity_W_mK", "permittivity"]].isna().all(axis=None)


def test_surface_tension_prandtl_number_and_permittivity(eos):
    ends = eos.saturation(T=[280, eos.critical.T_K], transport=True)
    assert ends.surface_tension_N_m.tolist() == close(
        [PropsSI("I", "T", 280, "Q", 0, "SF6"), 0], 0.01
    )
    assert ends.liquid_Prandtl[0] == close(PropsSI("Prandtl", "T", 280, "Q", 0, "SF6"), 0.01)
    assert eos.at(T=300, p=1, transport=True).permittivity == close(1, 1e-6)
    assert (
        ends.liquid_permittivity[0] > ends.liquid_permittivity[1] > ends.vapour_permittivity[0] > 1
    )


def test_another_fluid_has_none(eos):
    other = Equation(replace(eos.model, fluid=replace(eos.fluid, name="CO2", correlations={})))
    with pytest.raises(InputError, match="no transport properties for CO2"):
        other.state(T=300, p=1e6, transport=True)
