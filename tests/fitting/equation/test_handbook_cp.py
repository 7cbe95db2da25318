"""An estimate keeps a handbook's cp, until one is measured. The measurements are made up."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from sf6eos.fitting.both_fits import fit_both
from sf6eos.properties.equation import Equation
from sf6eos.reference.prior import prior_for
from sf6eos.settings.config import Config
from support import refined

ROOM = np.array([298.15])


def shift_of_cp(is_known, cp_offset=None):
    """From the estimate's, with vapour pressures that bend away by up to 3 %, or with its cp."""
    prior, form, fluid = refined("Ethanol", like="n-Octane")
    table, cp = prior.observations, prior_for(fluid).saturation(ROOM)["liquid_cp_J_kgK"][0]
    rows = table[(table.quantity == "vapour_pressure") & table.T_K.between(300, 400)]
    rows = rows.assign(value=rows.value * (1 + 0.03 * ((rows.T_K - 350) / 50) ** 2))
    if cp_offset is not None:
        rows = rows.head(4).assign(quantity="liquid_cp", T_K=ROOM[0], value=cp * (1 + cp_offset))
    rows = rows.assign(dataset="mine", origin="measured", estimated=False, shared_fraction=np.nan)
    table = pd.concat([table, rows.assign(uncertainty=1e-3 * rows.value)], ignore_index=True)
    handbook = {"liquid_cp_J_molK": [cp * fluid.molar_mass_kg_mol, "made up"]} if is_known else {}
    others = {k: own for k, own in fluid.estimate["constants"].items() if k != "liquid_cp_J_molK"}
    fluid = replace(fluid, estimate=fluid.estimate | {"constants": others | handbook})
    fit = fit_both(table, prior.datasets, form, Config(prior_variance=30), fluid).unified
    is_held = any("liquid's cp" in own.decision for own in fit.decisions)
    return Equation(fit.model).saturation(T=ROOM).liquid_cp_J_kgK[0] / cp - 1, is_held


@pytest.mark.slow
def test_vapour_pressures_move_a_known_cp_far_less():
    (free, _), (held, is_recorded) = shift_of_cp(False), shift_of_cp(True)
    assert abs(free) > 0.05
    assert abs(held) < abs(free) / 2
    assert is_recorded


@pytest.mark.slow
def test_a_measured_cp_overrules_the_handbook():
    shift, is_held = shift_of_cp(True, cp_offset=0.06)
    assert shift == pytest.approx(0.06, abs=0.005)  # a few of its 0.1 %
    assert not is_held
