"""How a value moves the critical inputs, against whole refits. The added set is made up."""

import numpy as np
import pandas as pd

from sf6eos.analysis.influence.on_the_curve import coexistence_influence
from sf6eos.fitting.coexistence.fit import fit_as_configured
from sf6eos.fitting.isochores import with_steps
from sf6eos.settings.config import Config
from support import close
from tracing import LIMIT, SHARE

OWN_TC_STD_K = 0.02


def test_a_stated_Tc_also_acts_through_the_densities_that_it_places(shipped, eos):
    below, offset = np.geomspace(0.3, 8, 8), 0.03
    line, table = eos.saturation(T=eos.critical.T_K - below), shipped.observations
    stated = table.query("origin == 'measured' and quantity == 'critical_temperature'")
    stated = stated.assign(dataset="mine", uncertainty=OWN_TC_STD_K)
    densities = [
        stated.iloc[[0] * len(below)].assign(
            quantity=f"{side}_density",
            T_K=(line.T_K + offset).to_numpy(),
            p_Pa=np.nan,
            value=line[f"{side}_rho_kg_m3"].to_numpy(),
            uncertainty=0.5,
        )
        for side in ("liquid", "vapour")
    ]

    def fitted(change):
        own = stated.assign(value=eos.critical.T_K + offset + change)
        rows = with_steps(pd.concat([table, own, *densities], ignore_index=True))
        return fit_as_configured(rows, shipped.datasets, Config())

    effects = coexistence_influence(fitted(0))["influence"]
    (effect,) = effects.query("dataset == 'mine' and quantity == 'critical_temperature'").B0
    higher, lower = (fitted(own * OWN_TC_STD_K).critical_inputs.values for own in (SHARE, -SHARE))
    assert effect == close((higher - lower)[2] / (2 * SHARE), LIMIT)
