"""The two-phase cv has no false peak, and B0 is what fluids have in common where data say less."""

from dataclasses import replace

import pytest

from sf6eos.fitting.both_fits import fit_both
from sf6eos.fitting.coexistence.critical_inputs import COMMON_STD
from sf6eos.fitting.conditions.stability import LARGEST_DIP, dip, dip_sentence
from sf6eos.properties.equation import Equation
from sf6eos.properties.storage import load_fit
from sf6eos.settings.config import Config
from support import refined
from sweep import COLD_FITS


@pytest.mark.slow
@pytest.mark.parametrize("name", ["Benzene", "Ethanol"])
def test_a_reference_with_a_poor_critical_region_gives_a_smooth_dome(name):
    (prior, form, fluid), config = refined(name), Config()
    _, inputs, fit, _ = fit_both(prior.observations, prior.datasets, form, config, fluid)
    assert dip(Equation(fit.model).solver.curve) <= LARGEST_DIP
    assert inputs.is_common
    assert COMMON_STD <= inputs.B0_std < 0.25


def test_a_false_peak_is_measured_and_said(eos):
    assert dip(eos.solver.curve) == 0
    assert dip_sentence(eos.solver.curve) == ""
    # Its terms were found for a wider dome.
    model = load_fit(COLD_FITS / "pentane").model
    curve = Equation(replace(model, B0=0.8 * model.B0)).solver.curve
    assert dip(curve) > LARGEST_DIP
    assert f"falls by {100 * dip(curve):.1f} %" in dip_sentence(curve)
