"""Fluids unlike SF6: water, with its density maximum, and pentane far below Tc."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

from sf6eos.errors import NotConvergedError, NotConvergedWarning
from sf6eos.properties.equation import Equation
from sf6eos.properties.storage import load_fit
from support import close
from sweep import COLD_FITS, differences_of_at, failures, sample


@pytest.fixture(scope="module")
def water():
    return load_fit(COLD_FITS / "water")


@pytest.mark.parametrize(("name", "p", "T"), [("water", 700, 275.03), ("pentane", 50, 186.58)])
def test_every_state_is_found_again_from_every_pair(name, p, T):
    eos = load_fit(COLD_FITS / name)
    assert eos.saturation(p=p).T_K[0] == close(T, 0, 0.02)
    states = sample(eos, 4000, seed=3)
    assert not any(failures(eos, states).values())
    assert not any(differences_of_at(eos, states[::50]).values())


@pytest.mark.parametrize("name", ["water", "pentane"])
def test_one_state_and_an_array_agree_on_a_trace_of_cold_vapour(name):
    """Below a quality of 1e-9, rounding decides whether (h, s) finds a liquid or a mixture."""
    eos, random = load_fit(COLD_FITS / name), np.random.default_rng(0)
    T = random.uniform(eos.fluid.range.coldest_liquid_K + 1, 0.6 * eos.critical.T_K, 40)
    states = eos.state(T=T, quality=np.geomspace(1e-11, 1e-4, len(T)))
    assert not any(differences_of_at(eos, states).values())


def test_compressed_water_next_to_its_upright_melting_line(water):
    limits = water.fluid.range
    line = {
        "T_K": [limits.triple_T_K, np.nextafter(limits.triple_T_K, np.inf)],
        "p_Pa": [limits.triple_p_Pa, 1.001 * limits.p_max_Pa],
    }
    fluid = replace(water.fluid, range=replace(limits, melting=line))
    eos = Equation(replace(water.model, fluid=fluid))
    T, p = np.meshgrid([273.16, 273.2, 274, 278], [1e5, 5e7, 2e8])
    states = eos.state(T=T, p=p)
    assert set(states.phase) == {"liquid"}
    assert list(states.rho_kg_m3) == close(list(water.state(T=T, p=p).rho_kg_m3))
    # On the range's very edge, rounding decides whether a state is another's second root.
    inside = states[states.T_K > 273.16]
    assert not any((failures(eos, inside) | differences_of_at(eos, inside)).values())


def test_cold_water_from_its_enthalpy_and_entropy(water):
    own = water.at(T=275, p=101325)
    given = {"h": own.h_J_kg, "s": own.s_J_kgK}
    assert (water.state(**given).T_K[0], water.at(**given).T_K) == close((275, 275))


def test_of_two_roots_the_warmest_or_lightest_is_given_and_the_row_says_so(water):
    cold, warm = water.at(T=275, p=101325), water.at(T=300, p=101325)
    for solve in (water.at, lambda **given: water.state(**given).iloc[0]):
        by_density, by_entropy = solve(p=101325, rho=cold.rho_kg_m3), solve(T=275, s=cold.s_J_kgK)
        assert 277 < by_density.T_K < 282
        assert by_entropy.phase == "two_phase"
        assert by_density.another_root and by_entropy.another_root
        assert not solve(p=101325, rho=warm.rho_kg_m3).another_root
        assert not solve(T=300, s=warm.s_J_kgK).another_root


def test_the_normal_boiling_point_as_the_zero():
    eos = load_fit(COLD_FITS / "pentane", "NBP")
    liquid = eos.saturation(p=101325, uncertainty=True).iloc[0]
    columns = ["liquid_h_J_kg", "liquid_s_J_kgK", "liquid_h_std_J_kg", "liquid_s_std_J_kgK"]
    assert liquid[columns].tolist() == close([0] * 4, 0, 1e-6)
    # CoolProp's pentane has this zero too.
    assert eos.at(T=400, p=1e5).h_J_kg == close(PropsSI("H", "T", 400, "P", 1e5, "Pentane"), 1e-3)


def test_below_a_range_that_is_no_triple_point_nothing_is_called_solid():
    eos = load_fit(COLD_FITS / "pentane")
    assert list(eos.saturation(p=[1.0, 0.01]).phase) == ["out_of_range", "solid"]


def test_one_state_that_fails_leaves_the_others(monkeypatch):
    eos, T = load_fit(COLD_FITS / "pentane"), np.linspace(200, 400, 9)
    whole, solve = eos.state(T=T, p=1e6), eos.solver.density.solve

    def fails_at_300(tau, *rest):
        if np.isclose(eos.critical.T_K * (1 + tau), 300).any():
            raise NotConvergedError("made to fail")
        return solve(tau, *rest)

    monkeypatch.setattr(eos.solver.density, "solve", fails_at_300)
    with pytest.warns(NotConvergedWarning, match="made to fail"):
        states = eos.state(T=T, p=1e6)
    assert (states.phase[4], np.isnan(states.rho_kg_m3[4])) == ("not_converged", True)
    pd.testing.assert_frame_equal(states.drop(4), whole.drop(4))


def test_a_trace_of_cold_vapour_is_found_from_enthalpy_and_entropy():
    eos = load_fit(COLD_FITS / "pentane")
    mixed = eos.state(T=np.linspace(195, 205, 50), quality=4e-8)
    again = eos.state(h=mixed.h_J_kg, s=mixed.s_J_kgK)
    assert again.quality.to_numpy() == close(4e-8, 0.05)


def test_a_wide_dome_leaves_the_cold_vapour_a_value(eos):
    """The scaling term has all but faded there, but its powers have no real value."""
    own = replace(eos.model, B0=2.4).basis(np.array([-0.3, -0.5, -0.7]), np.full(3, 1e-4))
    assert np.isfinite(own).all()
