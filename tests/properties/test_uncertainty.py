from dataclasses import replace

import numpy as np
import pytest

from sf6eos.properties.equation import Equation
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
        eos.saturation(T=[230, 318.6], **options),
        eos.saturation(p=[1e6, 3.7e6], **options),
    ]


def test_propagation_agrees_with_perturbed_equations(eos):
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


@pytest.mark.parametrize(
    ("T", "p", "percent", "rel"), [(293.15, 0.6e6, 0.19, 0.03), (320, 3.86e6, 10, 0.1)]
)
def test_what_a_gauge_costs(eos, T, p, percent, rel):
    state = eos.state(T=T, p=p, T_std=0.1, p_std=1e3).iloc[0]
    assert 100 * state.rho_std_kg_m3 / state.rho_kg_m3 == close(percent, rel)


def test_a_thermometer_in_two_phases_moves_the_pressure_along_the_curve(eos):
    rise = np.diff(eos.saturation(T=[299.5, 300.5]).p_Pa)[0]
    assert eos.state(T=300, rho=742, T_std=1).p_std_Pa[0] == close(rise, 1e-3)
