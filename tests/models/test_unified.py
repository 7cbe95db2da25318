from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sf6eos.errors import UnstableEquationError
from sf6eos.models import scaling
from sf6eos.models.critical_series import REACH_D, REACH_TAU
from sf6eos.properties.equation import Equation
from support import close

# T, rho, p, h, s, cv, cp, w
STATES = """
235.0 7.6624 99992.51428 -39496.97679 -146.6965878 495.2822779 558.879875 119.8154577
230.0 1838.34 4999178.996 -151684.5278 -705.2120131 541.5934531 840.5587988 555.0179635
300.0 1920.29 99994717.41 -64597.16328 -566.961815 669.6138184 867.1497692 755.0289963
318.72 760.0 3754708.411 -43499.03317 -317.4805591 1342.03534 5992550.148 53.83531683
319.0 700.0 3777164.583 -40199.08836 -307.227877 1006.115104 161891.9107 64.64466048
330.0 500.0 4312573.191 -18154.73667 -241.9636294 767.480291 2302.440425 84.11687065
400.0 1123.76 19998174.66 16201.88454 -196.6238465 777.0204648 1080.787188 239.6489656
625.0 28.218 1000088.883 271952.5003 474.0805965 886.6283154 947.3420359 194.2489813
"""
SATURATION = [
    (0.25, 424889.67824, 1765.9721661, 34.993605948),
    (1e-2, 3499976.8088, 1041.4421789, 455.73783219),
    (1e-4, 3751170.723, 802.15669638, 682.04685927),
    (1e-6, 3753792.6295, 754.89914755, 728.46448369),
    (1e-8, 3753818.8677, 744.60783588, 738.71386229),
]


def test_check_states(check_model):
    T, rho, *expected = np.loadtxt(STATES.splitlines()).T
    states = Equation(check_model).state(T=T, rho=rho)
    for column, values in zip(
        ["p_Pa", "h_J_kg", "s_J_kgK", "cv_J_kgK", "cp_J_kgK", "w_m_s"], expected, strict=True
    ):
        assert states[column].to_numpy() == close(values), column


def test_check_saturation(check_model):
    tau, *expected = np.array(SATURATION).T
    table = Equation(check_model).saturation(T=check_model.Tc * (1 - tau))
    assert (
        close(np.array(expected))
        == table[["p_Pa", "liquid_rho_kg_m3", "vapour_rho_kg_m3"]].to_numpy().T
    )


def test_scaling_constants():
    computed = scaling.LINEAR_B2, scaling.LINEAR_K, scaling.AMPLITUDE_A, scaling.CONSTANT_C
    assert computed == close((1.359817396, 0.7169762038, -0.762908337626, -23.534569321))


@given(tau=st.floats(0.003, 0.95), w=st.floats(0.01, 2.0))
def test_analytic_derivatives_match_numerical_ones(eos, tau, w):
    h = 2e-6

    def at(by_w, by_theta):
        return eos.model.residual(
            np.array([(1 + tau) * np.exp(-by_theta) - 1]), np.array([w * np.exp(by_w)])
        )[:, 0]

    _, a_w, stiffness, a_t, a_tt, a_wt = at(0, 0)
    by_w, by_theta = (at(h, 0) - at(-h, 0)) / (2 * h), (at(0, h) - at(0, -h)) / (2 * h)
    numerical = by_w[0], by_theta[0], 1 + a_w + by_w[1], by_theta[3] - a_t, by_theta[1], by_w[3]
    assert numerical == close((a_w, a_t, stiffness, a_tt, a_wt, a_wt), 1e-5, 1e-7)


def test_series_and_direct_sum_agree_at_the_edge_of_the_series(eos):
    tau = REACH_TAU * np.array([1, 1, -1, -1, 0, 0])
    w = 1 + 0.999 * REACH_D * np.array([1, -1] * 3)
    model = eos.model
    direct = model.basis(tau, w)[:, :, 1:] @ model.coefficients + np.eye(6)[2][:, None]
    assert model.residual(tau, w) == close(direct, 0, 2e-11)


def test_coefficients_that_break_the_constraints_are_refused(check_model):
    with pytest.raises(UnstableEquationError, match="violate the critical constraints"):
        Equation(replace(check_model, coefficients=check_model.coefficients * 1.001))


def test_a_cold_dilute_vapour_has_a_value_whatever_the_amplitude(eos):
    """With a wide dome, the scaling function's first term ends within the range."""
    tau, w = np.linspace(-0.6, -0.3, 300), np.full(300, 1e-4)
    form = replace(eos.model.form, temperature_fade=40.0)
    found = form.scaling_term(tau, w, 1.85, 20.0, -40.0)
    assert np.abs(found).max() < 1e-4
    assert np.isnan(form.scaling_term(tau, w + 1, 1.85, 20.0, -40.0)).all()
