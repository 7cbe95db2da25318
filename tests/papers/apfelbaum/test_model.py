import numpy as np
import pytest

from sf6eos.errors import DomainError, DomainWarning, NotConvergedError
from sf6eos.papers.apfelbaum.critical_point import critical_point
from sf6eos.papers.apfelbaum.fit import published_fluid
from sf6eos.papers.apfelbaum.model import ZenoModel, exact_coefficient
from sf6eos.papers.apfelbaum.virial import (
    METHANE_B2,
    METHANE_MOLAR_MASS,
    POTENTIALS,
    PairPotential,
    PowerSum,
    boyle_temperature,
)
from support import OUTSIDE_DATA, close, needs_outside_data

GW_B2 = PowerSum(
    tuple(
        c / 5.082317411
        for c in (0.54958259132835, -0.87905033269396, -0.84656969731452, -0.02415001386389)
    ),
    (0.125, 1.25, 1.875, 6),
    318.7232,
)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("Lennard-Jones", (-5.31574512, 3.41792802, 1.48448979, 1.14452204)),
        ("square well", (-13.59395383, 4.84217733, 2.33731416, 0.99177916)),
        ("Yukawa", (-4.40924567, 2.75503134, 1.90504966, 1.16897810)),
    ],
)
def test_boyle_parameters(name, expected):
    potential = POTENTIALS[name]
    TB, nB = potential.boyle_parameters()
    assert (potential.B2(np.array(1.0)), TB, potential.B3(TB), nB) == close(expected)
    assert exact_coefficient(potential, 3, np.array([TB])) == close(0, 0, 1e-9)


def test_hard_sphere_B3():
    assert PairPotential(lambda r: np.where(r < 1, np.inf, 0), np.sign).B3(1) == close(
        5 * np.pi**2 / 18
    )


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("Lennard-Jones", (1.30797708, 0.30752750, 0.12737724)),
        ("square well", (1.80653252, 0.23396780, 0.12927633)),
        ("Yukawa", (1.20051772, 0.30113959, 0.12280229)),
        ("methane", (195.109256, 0.15282012, 42.433210)),
    ],
)
def test_critical_points(name, expected):
    assert published_fluid(name)[1] == close(expected, 1e-8, 5e-9)


@pytest.mark.parametrize(
    ("name", "T", "n", "Z", "order"),
    [
        ("Lennard-Jones", 1.5, 0.1, 0.7734687836, 7),
        ("Lennard-Jones", 1.308, 0.2, 0.4641823393, 9),
        ("Lennard-Jones", 1.5, 0.3, 0.5123249523, 12),
        ("Lennard-Jones", 2.5, 0.5, 1.3905103007, 12),
        ("square well", 2.5, 0.3, 0.6877998123, 12),
        ("Yukawa", 1.5, 0.4, 0.6804268626, 12),
        ("methane", 300, 0.2, 0.9065551877, 12),
    ],
)
def test_compressibility_factor(name, T, n, Z, order):
    assert published_fluid(name)[0].evaluate(T, n)[:2] == close((Z, order))


@pytest.mark.parametrize(
    ("Ic", "b", "Z", "point"),
    [
        (0.70, 17.1, [0.6415125065, 0.6225643497], (331.830504, 4.46767003, 3.59551503)),
        (0.49, 14.4, [0.6881850088, 0.6462453495], (325.468683, 4.83308384, 4.24268253)),
    ],
)
def test_sf6_check_values(Ic, b, Z, point):
    model = ZenoModel(GW_B2, 725.25, 19.5, Ic, b, 8.314472e-3)
    assert list(model.evaluate([350, 400], [2, 5]).Z) == close(Z)
    assert critical_point(model.analytic_pressure, 318.7, 4.6) == close(point)
    assert boyle_temperature(GW_B2, 400, 2000) == close(725.251515)


def test_it_says_so_outside_its_domain():
    model = published_fluid("Lennard-Jones")[0]
    for T, n in ((1.2, 0.3), (2, 0.7)):
        with pytest.warns(DomainWarning, match="outside"):
            model.pressure(T, n)
    for T, n in ((0, 0.1), (2, -0.1), (2, 1)):
        with pytest.raises(DomainError):
            model.evaluate(T, n)
    with pytest.raises(NotConvergedError):
        critical_point(lambda T, n: n * T, 1, 1)


@needs_outside_data
def test_methane_formula_follows_the_measurements():
    T, measured, error = np.loadtxt(OUTSIDE_DATA / "methane_b2.txt").T
    assert np.mean(np.abs(METHANE_MOLAR_MASS * METHANE_B2(T) - measured) < 2 * error) > 0.9
