import numpy as np
import pytest

from sf6eos.errors import NotConvergedError
from sf6eos.models.helmholtz import CriticalPoint
from sf6eos.models.meniscus import Cell
from sf6eos.properties.equation import Equation
from sf6eos.solvers.bracketed import solve_rising
from sf6eos.solvers.gravity import StratifiedCell
from sf6eos.solvers.saturation import SaturationCurve, equilibrate
from support import close


def test_both_phases_have_equal_pressure_and_gibbs_energy(eos):
    T = eos.critical.T_K * (1 - np.geomspace(1e-9, 0.298, 300))
    table = eos.saturation(T=T)
    liquid, vapour = (
        eos.state(T=T, rho=table[f"{side}_rho_kg_m3"]) for side in ("liquid", "vapour")
    )
    assert liquid.p_Pa.to_numpy() == close(vapour.p_Pa.to_numpy(), 1e-8)
    assert vapour.p_Pa.to_numpy() == close(table.p_Pa.to_numpy(), 1e-12)
    gibbs = [(phase.h_J_kg - T * phase.s_J_kgK).to_numpy() for phase in (liquid, vapour)]
    assert gibbs[0] == close(gibbs[1], 1e-10)


def test_results_are_the_equations_own_not_the_tables(eos):
    tau = -np.geomspace(1e-12, 0.298, 500)
    fast = eos.solver.curve.at_temperature(tau)
    slow = equilibrate(eos.model, tau, 1 + (fast.w - 1) * 0.999, polish=12)
    assert fast.w == close(slow.w, 1e-10)


def test_by_pressure_right_up_to_the_critical_point(eos):
    p = eos.critical.p_Pa * (1 - np.geomspace(0.93, 1e-13, 400))
    table = eos.saturation(p=p)
    assert (np.diff(table.T_K) > 0).all()
    assert (np.diff(table.liquid_rho_kg_m3) < 0).all()
    assert (np.diff(table.vapour_rho_kg_m3) > 0).all()
    assert (table.liquid_rho_kg_m3 > table.vapour_rho_kg_m3).all()
    T = np.append(223.555, table.T_K)
    assert eos.saturation(p=eos.saturation(T=T).p_Pa).T_K.to_numpy() == close(T, 1e-12)


def test_the_ends_of_the_curve(eos):
    table = eos.saturation(p=[101325, 231429, eos.critical.p_Pa, 4e6, -1, np.nan])
    assert list(table.phase) == [
        "solid",
        "two_phase",
        "two_phase",
        "supercritical",
        "out_of_range",
        "out_of_range",
    ]
    assert list(table.T_K.notna()) == [False, True, True, False, False, False]
    assert (table.T_K[2], table.h_vaporisation_J_kg[2]) == (eos.critical.T_K, 0)


def test_ising_exponents(eos):
    tau, point = np.array([1e-6, 1.01e-6]), eos.critical
    dome, isochore = (
        eos.saturation(T=point.T_K * (1 - tau)),
        eos.state(T=point.T_K * (1 + tau), rho=point.rho_kg_m3),
    )
    slopes = np.diff(
        np.log([dome.liquid_rho_kg_m3 - dome.vapour_rho_kg_m3, 1 / isochore.kappa_T_1_Pa])
    )
    assert list(slopes.ravel() / np.log(1.01)) == close([0.3255, 1.239], 0, 0.003)


def test_cv_keeps_rising_on_the_critical_isochore(eos):
    cv = eos.state(
        T=eos.critical.T_K * (1 + np.geomspace(0.03, 1e-12, 200)), rho=eos.critical.rho_kg_m3
    ).cv_J_kgK
    assert (np.diff(cv) > 0).all()
    assert cv.iloc[-1] > 2000


def test_meniscus_with_and_without_gravity(check_model):
    curve = Equation(check_model).solver.curve
    for gravity, expected in (
        (0, [0.0049, 0.0144, 0.0413, 0.0602]),
        (9.81, [0.0048, 0.0133, 0.0237, 0.0251]),
    ):
        cells = [
            StratifiedCell(curve, Cell(0.06, 0.002), 0.010606, dT, gravity)
            for dT in (0.1271, 0.0321, 0.0031, 0.0011)
        ]
        assert [cell.meniscus() for cell in cells] == close(expected, 0, 5e-5)


class VanDerWaals:
    critical, gas_constant, near_critical_reach = CriticalPoint(1, 1, 3 / 8), 1, 0

    def residual(self, tau, w):
        attraction, free = -9 / 8 * w / (1 + tau), 1 - w / 3
        rows = [attraction - np.log(free), attraction + w / 3 / free, free**-2 + 2 * attraction]
        return np.array([*rows, attraction, 0 * w, attraction])


def test_the_equilibrium_solver_takes_any_helmholtz_model():
    phases = equilibrate(VanDerWaals(), np.array([-0.1]), np.array([[1.6], [0.45]]))
    w = np.linspace(*phases.w[::-1, 0], 20001)
    pressure = 8 * 0.9 * w / (3 - w) - 3 * w**2
    equal_area = np.trapezoid(pressure, 1 / w) / (1 / w[-1] - 1 / w[0])
    assert (pressure[0], pressure[-1], equal_area) == close(
        [np.exp(phases.log_pressure[0])] * 3, 1e-7
    )


def test_solvers_fail_by_name(eos):
    with pytest.raises(NotConvergedError, match="the test root"):
        solve_rising(
            lambda rows, x: (x + 1, 1 + 0 * x),
            np.ones(1),
            np.zeros(1),
            np.full(1, 2.0),
            "the test root",
        )
    with pytest.raises(NotConvergedError):
        equilibrate(eos.model, np.array([0.05]), np.array([[1.3], [0.7]]))
    with pytest.raises(NotConvergedError):
        SaturationCurve(eos.model, 30.0)
