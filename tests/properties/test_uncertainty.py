from dataclasses import replace

import numpy as np
import pytest

import sf6eos
from sf6eos.errors import InputError
from sf6eos.properties.equation import Equation
from sf6eos.properties.figures import Figure
from support import close


def by_perturbation(eos, evaluate):
    """The spread of a table along each mode of the covariance, with every solver run anew."""
    variance, step = 0, 1e-2
    for mode in eos.covariance_factor.T:
        tables = []
        for shift in (step * mode, -step * mode):
            moved = replace(eos.model, Tc=eos.model.Tc + shift[0], rho_c=eos.model.rho_c + shift[1])
            tables.append(evaluate(Equation(moved.with_unknowns(moved.unknowns + shift[2:]))))
        variance += ((tables[0] - tables[1]) / (2 * step)) ** 2
    return np.sqrt(variance)


def tables(eos, **options):
    return [
        eos.state(T=[240, 300, 319, 600], p=[1e5, 5e6, 3.78e6, 1e8], **options),
        eos.state(T=[320, 400], rho=[700, 100], **options),
        eos.state(p=[1e6, 8e6], h=[0, -5e4], **options),
        eos.state(rho=[50, 1500], u=[0, -1e5], **options),
        eos.saturation(T=[230, 318.6], **options),
        eos.saturation(p=[1e6, 3.7e6], **options),
        eos.state(tau=[1e-6, 1e-3], rho=[742, 600], **options),
        eos.state(tau=-0.1, p=[1e6, 5e6], **options),
        eos.saturation(tau=[-1e-6, -0.1], **options),
    ]


def test_propagation_agrees_with_perturbed_equations(eos):
    eos = Equation(eos.model, eos.covariance_factor[:, [*range(0, 40, 4), -3, -2, -1]])
    pairs = [
        (i, std)
        for i, table in enumerate(tables(eos, uncertainty=True))
        for std in table.filter(like="_std_")
    ]

    def values(equation):
        found = tables(equation)
        return np.concatenate([found[i][std.replace("_std", "")] for i, std in pairs])

    propagated = tables(eos, uncertainty=True)
    assert np.concatenate([propagated[i][std] for i, std in pairs]) == close(
        by_perturbation(eos, values), 2e-3
    )


def test_no_density_is_surer_than_its_source_claims(eos, config):
    """GW's uncertainties are those of NIST's fluid file, taken as k = 2."""
    T, p = np.meshgrid(np.arange(224.0, 626, 5), config.tables.single_phase.p_MPa)
    states = eos.state(T=T, p=1e6 * p, uncertainty=True)
    T, p = states.T_K, states.p_Pa / 1e6
    by_T = np.select([T < 340, T < 500], [0.02, 0.03], np.interp(T, [500, 625], [0.1, 0.3]))
    claimed = np.maximum(by_T, (p > 30) * np.interp(p, [30, 150], [0.2, 1])) / 200
    ratio = states.rho_std_kg_m3 / states.rho_kg_m3 / claimed
    dense = ratio[states.rho_kg_m3 > 200]
    assert dense.quantile(0.02) >= 0.9 and dense.median() < 2.2
    assert ratio[~eos.critical.is_near(T, states.rho_kg_m3)].quantile(0.95) <= 4.5
    # A thin gas is nearly ideal, so the claim can concern only what is not, which grows as rho.
    assert (ratio / np.minimum(states.rho_kg_m3 / 200, 1)).quantile(0.02) >= 0.9
    assert ratio[p == 0.1].median() < 0.3
    hot = eos.state(T=625, p=150e6, uncertainty=True).iloc[0]
    assert hot.cp_std_J_kgK / hot.cp_J_kgK == close(0.04, 0.05)


def test_the_measured_speeds_of_sound_lie_within_two_sigma(eos, shipped):
    rows = shipped.observations.query("dataset == 'estrada2008_sound'")
    states = eos.state(T=rows.T_K, p=rows.p_Pa, uncertainty=True)
    assert ((rows.value - states.w_m_s).abs() < 2 * states.w_std_m_s).all()
    assert (states.w_std_m_s / states.w_m_s).max() < 1e-3


def test_a_floor_is_the_same_from_whichever_inputs(eos):
    state = eos.state(T=[450, 260], p=[1e8, 5e7], uncertainty=True, derivatives=True)
    by_rho = eos.state(T=state.T_K, rho=state.rho_kg_m3, uncertainty=True)
    assert list(by_rho.p_std_Pa) == close(list(state.rho_std_kg_m3 * state.dp_drho_T), 1e-6)
    assert eos.at(T=450, p=1e8, uncertainty=True).rho_std_kg_m3 == close(state.rho_std_kg_m3[0])
    for given in ({"T": 270}, {"p": 1e6}):
        line = eos.saturation(**given, uncertainty=True).iloc[0]
        for quality, side in enumerate(("liquid", "vapour")):
            stds = (
                eos.state(**given, quality=quality, uncertainty=True).iloc[0].filter(like="_std_")
            )
            assert list(stds) == close(
                [line.get(f"{side}_{n}", line.get(n)) for n in stds.index], 1e-6
            )


def test_the_uncertainties_have_no_jump(eos):
    gas = eos.state(T=np.arange(240, 310, 0.1), p=3e5, uncertainty=True)
    assert np.abs(np.diff(np.log(gas.w_std_m_s))).max() < 0.05


def test_the_classical_source_sets_no_floor_under_the_power_laws(eos):
    near = {"T": 1.001 * eos.critical.T_K, "rho": eos.critical.rho_kg_m3, "uncertainty": True}
    assert eos.at(**near).cp_std_J_kgK == eos.with_floors(None).at(**near).cp_std_J_kgK


def test_what_no_measurement_fixes_stays_uncertain(eos):
    Tc, _, B0, u0 = np.linalg.norm(eos.covariance_factor, axis=1)[:4]
    assert (eos.critical.T_K, Tc) == (close(318.723, 0, 0.002), close(0.002, 0.05))  # Funke's
    assert eos.model.B0 + 2 * B0 > 1.72  # the largest that is published
    assert u0 / eos.model.coefficients[0] >= 0.03
    dilute = eos.state(T=400, p=10, uncertainty=True)
    assert dilute.cp_std_J_kgK[0] / dilute.cp_J_kgK[0] == close(3e-3, 0.01)


@pytest.mark.parametrize(
    ("T", "p", "percent", "rel"), [(293.15, 0.6e6, 0.19, 0.03), (320, 3.86e6, 10, 0.1)]
)
def test_what_a_gauge_costs(eos, T, p, percent, rel):
    state = eos.state(T=T, p=p, T_std=0.1, p_std=1e3).iloc[0]
    assert 100 * state.rho_std_kg_m3 / state.rho_kg_m3 == close(percent, rel)


def test_a_thermometer_in_two_phases_moves_the_pressure_along_the_curve(eos):
    rise = np.diff(eos.saturation(T=[299.5, 300.5]).p_Pa)[0]
    assert eos.state(T=300, rho=742, T_std=1).p_std_Pa[0] == close(rise, 1e-3)


def test_the_ashrae_zero_is_exact_and_sf6_has_no_normal_boiling_point():
    liquid = sf6eos.load(zero="ASHRAE").saturation(T=233.15, uncertainty=True).iloc[0]
    columns = ["liquid_h_J_kg", "liquid_s_J_kgK", "liquid_h_std_J_kg", "liquid_s_std_J_kgK"]
    assert liquid[columns].tolist() == close([0] * 4, 0, 1e-7)
    with pytest.raises(InputError, match="101325 Pa, which SF6 does not have"):
        sf6eos.load(zero="NBP")


def test_at_a_fixed_tau_cp_is_as_uncertain_as_the_amplitude(eos):
    of_amplitude = np.linalg.norm(eos.covariance_factor[3]) / eos.model.coefficients[0]
    state = eos.at(tau=1e-6, rho=eos.critical.rho_kg_m3, uncertainty=True)
    assert state.cp_std_J_kgK / state.cp_J_kgK == close(of_amplitude, 0.05)
    assert (state.tau, state.T_std_K) == (1e-6, close(0.002, 0.05))
    at_fixed_T = eos.at(T=state.T_K, rho=state.rho_kg_m3, uncertainty=True)
    assert at_fixed_T.cp_J_kgK == state.cp_J_kgK < at_fixed_T.cp_std_J_kgK


def test_at_a_fixed_tau_the_saturated_phases_meet_the_critical_point(eos):
    near, nearer, point = eos.saturation(tau=[-1e-8, -1e-12, 0], uncertainty=True).itertuples()
    assert (near.T_std_K, near.p_std_Pa) == close((point.T_std_K, point.p_std_Pa), 1e-4)
    of_B0 = eos.critical.rho_kg_m3 * np.linalg.norm(eos.covariance_factor[2]) * 1e-8**0.3265
    assert near.liquid_rho_std_kg_m3 == close(np.hypot(point.liquid_rho_std_kg_m3, of_B0), 0.05)
    assert np.isnan(nearer.liquid_rho_std_kg_m3) and nearer.liquid_rho_kg_m3 > eos.model.rho_c


def test_a_thermometer_at_a_fixed_tau_blurs_the_distance_from_tc(eos):
    given = {"tau": 1e-5, "rho": eos.critical.rho_kg_m3}
    exact = eos.at(**given, uncertainty=True)
    blurred = eos.at(**given, T_std=0.1 * 1e-5 * eos.critical.T_K)
    added = np.sqrt(blurred.cp_std_J_kgK**2 - exact.cp_std_J_kgK**2)
    assert added / exact.cp_J_kgK == close(0.1 * 1.239, 0.01)
    with pytest.raises(InputError, match="either T or tau"):
        eos.state(T=300, **given)


def test_at_a_fixed_tau_an_uncertain_critical_density_blurs_the_peak(eos):
    factor = np.zeros((len(eos.model.parameters), 1))
    factor[1], rho_c = 20.0, eos.critical.rho_kg_m3
    peak, beside = eos.state(tau=1e-6, rho=[rho_c, rho_c + 20]).cp_J_kgK
    vague = Equation(eos.model, factor, floors=eos.floors)
    state = vague.at(tau=1e-6, rho=rho_c, uncertainty=True)
    assert Figure(vague, "cp_J_kgK", tau=1e-6, rho=rho_c).std() == close(state.cp_std_J_kgK, 0.01)
    assert state.cp_std_J_kgK == close(peak - beside, 0.01) and beside < peak / 2
