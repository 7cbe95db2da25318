"""Sentences of the report's first screen."""

import pandas as pd
import pytest

from sf6eos.fluid import FluidRange
from sf6eos.report.notices import range_notice
from sf6eos.words import roughly


@pytest.mark.parametrize(
    ("T", "where"),
    [(150, "where the fluid may be solid"), (250, "below 270 K, where the prior ends")],
)
def test_a_liquid_below_the_prior_s_end_is_not_called_solid(T, where):
    limits = FluidRange(273, 700, 3e7, 157, 0, {}, {}, prior_from_K=270)
    assert where in range_notice(pd.DataFrame({"T_K": [T], "p_Pa": [1e5]}), limits)


def test_a_rounded_number_in_a_sentence_has_no_needless_exponent():
    assert [roughly(own) for own in (291.4, 0.03449, 12345.0)] == ["290", "0.034", "12000"]
    assert roughly(291.4, "+") == "+290"
