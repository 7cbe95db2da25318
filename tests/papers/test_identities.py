"""What holds by construction in the papers is a test of our code, not a result of theirs."""

import numpy as np
import pytest

from sf6eos.papers.apfelbaum.model import exact_coefficient
from sf6eos.papers.apfelbaum.virial import POTENTIALS
from sf6eos.papers.bezverkhy.model import CombinedModel
from sf6eos.papers.claim import as_printed, compared, propagate
from sf6eos.published import APFELBAUM, BEZVERKHY
from support import close

LENNARD_JONES = POTENTIALS["Lennard-Jones"]


def test_the_shifts_of_table_1_lie_on_their_line():
    fluid = APFELBAUM["fluids"]["Lennard-Jones"]
    line = {s: fluid["Ic"] * fluid["TB"] * (1 - 2 / float(s)) for s in APFELBAUM["shifts"]}
    assert APFELBAUM["shifts"] == close(line, 0.03)


def test_modified_coefficients_at_the_boyle_temperature():
    TB = np.array([LENNARD_JONES.boyle_parameters()[0]])
    assert exact_coefficient(LENNARD_JONES, 3, TB) == close(0, 0, 1e-9)
    assert LENNARD_JONES.B4(TB[0]) == close(1.15454, 1e-4)
    assert exact_coefficient(LENNARD_JONES, 4, TB) == close(0.0131, 0, 1e-4)


@pytest.mark.parametrize("variant", ["regular_constrained", "absolute", "relative"])
def test_the_regular_equation_passes_through_the_critical_point(variant):
    model = CombinedModel(BEZVERKHY["constants"][variant])
    assert model.regular(np.array(1.0), np.array(1.0)) == close(1, 1e-4)


def test_a_tolerance_holds_the_rounding_of_the_result_and_of_its_inputs():
    product = propagate(np.multiply, as_printed("2.0"), as_printed("3.00"))
    assert product == close((6, 0.05 * 3 + 0.005 * 2))
    assert compared("", as_printed("6.2"), product).verdict == "reproduced"
    assert compared("", as_printed("6.20"), product).verdict == "not_reproduced"
    assumed = [compared("", as_printed(text), product, assumption="x") for text in ("6.2", "6.20")]
    assert [c.verdict for c in assumed] == ["reproduced_under_an_assumption", "not_reproduced"]
