import numpy as np
import pytest

from sf6eos.papers.bezverkhy.heat_capacity import full_cv, isochore_cv, regular_cv, scaling_cv
from sf6eos.papers.bezverkhy.model import PC, RHO_C, TC, CombinedModel, with_critical_conditions
from sf6eos.papers.ustyuzhanin.fit import PRINTED_CURVE
from sf6eos.published import BEZVERKHY
from support import close

MODEL = CombinedModel(BEZVERKHY["constants"]["relative"])
# T, rho, P_reg, P by (5), P by (4), Y, P, cv_reg, cv
CHECK = """
225 15 0.1822387386 -6.936263542 -0.7769681904 1.332623858e-09 0.1822387291 480.6995315 480.7004924
230 1820 1.552709746 -18.35900264 -10.00287672 2.497782132e-10 1.552709741 658.4712433 659.2460579
280 100 1.258405518 0.4072580981 1.707548694 9.191565879e-05 1.258327284 622.4731418 613.8938802
280 1600 7.915570272 -1.567792027 0.2352560868 3.32161255e-05 7.915255271 743.1382858 732.8890905
310 250 2.732046511 3.016236408 3.117447157 0.01373153257 2.735948874 714.9531185 674.7706025
315 1200 4.440961885 3.552703338 3.572732413 0.1203610601 4.334050145 814.6628391 593.3146321
318.723 742.26 3.754990817 3.755 3.755 1 3.755 833.4615359 nan
318.723 500 3.683978667 3.74618601 3.743137892 0.3384589916 3.705033302 799.7513833 nan
319 742.26 3.779411883 3.780721273 3.780843236 0.9902028657 3.780708445 833.4055148 1259.293141
319 1000 3.952168305 3.819216395 3.81794636 0.6121253784 3.870785067 830.1305331 865.2176465
320 600 3.827590178 3.858787641 3.860971418 0.6087820761 3.846582634 818.9809422 1051.755015
325 900 4.520455367 4.423751712 4.468177983 0.7071508303 4.452071297 837.5651955 1036.453461
340 50 0.9061902796 3.636112818 3.835601221 8.438717005e-05 0.9064206501 677.1340364 665.7197621
340 1200 9.873470375 8.169169551 8.604792071 0.04786967272 9.791886052 860.945415 950.2570615
"""


def test_check_values():
    T, rho, *expected = np.loadtxt(CHECK.splitlines()).T
    t, w = T / TC, rho / RHO_C
    computed = [
        PC / 1e6 * part(t, w) for part in (MODEL.regular, MODEL.scaling_short, MODEL.scaling_exact)
    ]
    computed += [MODEL.crossover(t, w), MODEL.pressure(T, rho) / 1e6, regular_cv(MODEL, T, rho)]
    np.testing.assert_allclose(
        [*computed, full_cv(MODEL, T, rho, PRINTED_CURVE).value], expected, rtol=1e-8
    )


def test_critical_conditions():
    constants = with_critical_conditions(MODEL.constants)
    assert [constants[name] for name in ("A3", "A5", "A7")] == close(
        [3.1459561, 0.01630505, -3.412946], 4e-7
    )
    lower, centre, upper = CombinedModel(constants).regular(
        np.ones(3), 1 + 1e-4 * np.array([-1, 0, 1])
    )
    assert (centre, (upper - lower) / 2e-4, (upper - 2 * centre + lower) / 1e-8) == close(
        (1, 0, 0), 0, 1e-5
    )


@pytest.mark.parametrize(
    ("T", "rho", "flag", "has_value"),
    [(TC, 500, "at Tc", False), (280, 800, "two phases", False), (280, 1600, "convention", True)],
)
def test_cv_is_flagged(T, rho, flag, has_value):
    result = full_cv(MODEL, T, rho, PRINTED_CURVE)
    assert flag in result.flag[0]
    assert np.isfinite(result.value[0]) == has_value


def test_isochore_formula_is_the_scaling_cv_at_the_critical_density():
    T = TC * np.array([1.0001, 1.05])
    assert isochore_cv(MODEL, T) == close(scaling_cv(MODEL, T, np.full(2, RHO_C), 170))
    assert isochore_cv(MODEL, T)[1] == close(942, 0, 0.5)
    assert np.isnan(isochore_cv(MODEL, np.array([300, TC]))).all()
