import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sf6eos.fitting.coexistence.fit import coexistence_observations
from sf6eos.models.meniscus import Cell, crossing_tau
from sf6eos.papers.ustyuzhanin.complexes import (
    basic_complexes,
    complexes,
    corrected_vapour_density,
    leading_term_limit,
)
from sf6eos.papers.ustyuzhanin.fit import PRINTED_CURVE as CURVE
from sf6eos.papers.ustyuzhanin.heights import convert_heights
from support import close

CELL = Cell(0.06, 0.002)
# tau, fs, fd, rho_l, rho_g, ur_bas; then Z_l, Z_g, W, y exact, y linearised
CHECK = """
1e-6 0.01605566396 1.491516476e-5 753.5677289 729.7523947 9.473681756e-4
     1.959347772 1.955710816 0.9981437925 0.1031141041 0.1029310844
1e-4 0.07962417422 3.602767679e-4 800.9693881 682.8630097 4.697629829e-3
     1.966643170 1.948926330 0.9909913299 0.0171452031 0.01714436307
4e-3 0.2872752074 5.027754431e-3 958.4351993 532.3204588 0.0169388144
     1.993191370 1.924623630 0.9655990182 -0.00877452915 -0.008774416554
0.1  0.8715408473 0.08427755461 1450.530762 157.7759663 0.0518703038
     2.128410474 1.753073005 0.8236536262 -0.07867523638 -0.07859399695
0.3  1.232507268 0.2582199174 1847.245326 19.06976089 0.07599837556
     2.265649130 1.480749334 0.6535651594 -0.1739502203 -0.1730689443
"""


def test_check_values():
    tau, *expected = np.array(CHECK.split(), float).reshape(5, -1).T
    shape = CURVE.order_parameter(tau), CURVE.diameter(tau)
    computed = [
        *shape,
        *CURVE.densities(tau),
        basic_complexes(CURVE, tau).ur,
        *complexes(CURVE, tau)[1:],
    ]
    computed += [CELL.height(*shape), CELL.height(*shape, linearised=True)]
    assert np.array(computed) == close(np.array(expected))


def test_where_the_meniscus_crosses_the_axis_and_leaves_the_cell():
    assert [crossing_tau(CURVE, 0.002, branch) for branch in (0, 1)] == close(
        [1.14671731e-3, 2.50068231e-9]
    )
    tau = np.array([1e-9])
    assert np.isnan(CELL.height(CURVE.order_parameter(tau), CURVE.diameter(tau))).all()


@given(y=st.floats(-0.99, 0.99), order=st.floats(1e-3, 1), linearised=st.booleans())
def test_height_and_diameter_are_inverse(y, order, linearised):
    assert CELL.height(order, CELL.diameter(y, order, linearised), linearised) == close(y, 0, 1e-10)


def test_conversion_of_the_shipped_heights(shipped):
    rows = coexistence_observations(shipped.observations, shipped.datasets)
    table = convert_heights(rows[rows.quantity == "meniscus_height"], CURVE)
    assert list(table.f_s) == close([0.128816734, 0.079822655, 0.035410975, 0.024699295], 0, 1e-9)
    assert list(table.linearised_vapour_rho_kg_m3) == close(
        [646.778434, 682.616376, 716.077986, 724.120987]
    )
    assert list(table.linearised_liquid_rho_kg_m3) == close(
        [837.852038, 801.017161, 768.603014, 760.757403]
    )
    assert CELL.height(table.f_s.to_numpy(), table.f_d.to_numpy()) == close(table.y.to_numpy())
    assert set(table.origin) == {"calculated"}


@pytest.mark.parametrize(("tolerance", "limit"), [(0.05, 4.96e-3), (0.1, 8.23e-3)])
def test_leading_term_limit(tolerance, limit):
    assert leading_term_limit(CURVE, tolerance) == close(limit, 0, 5e-6)


def test_w_correction():
    tau = CURVE.tau(np.array([318.707, 318.709, 318.710095]))
    corrected = corrected_vapour_density(CURVE, tau, np.array([768.85, 759.88, 744.1]))
    assert list(corrected) == close([714.561666, 723.471139, 739.199095])
