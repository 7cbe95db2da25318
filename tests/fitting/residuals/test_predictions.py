"""One prediction serves every equation, and a kind needs nothing outside its record and class."""

import numpy as np
import pandas as pd

from sf6eos.data.quantities import QUANTITIES, Place
from sf6eos.fitting.residuals.kinds import KINDS
from sf6eos.fitting.residuals.predictions import predict
from sf6eos.reference.predictions import reference_predictions
from support import close


def test_every_kind_is_predicted_alike_by_our_equation_and_by_its_prior(eos):
    names = [name for name in KINDS if QUANTITIES[name].panel or name == "critical_pressure"]
    rows = pd.DataFrame({"quantity": names, "T_K": 280.0, "value": np.nan})
    rows["p_Pa"] = [5e5 if QUANTITIES[name].place is Place.GIVEN else np.nan for name in names]
    # The two equations differ by less than 1 % in the least certain of these, the vapour's cp.
    assert predict(eos, rows) == close(reference_predictions("SF6", rows), 1e-2)


def test_a_state_outside_the_range_has_no_value_and_spoils_no_other(eos):
    rows = pd.DataFrame({"quantity": "cp", "T_K": [100, 300, 230], "p_Pa": [1e5, 1e5, 1e8]})
    found = predict(eos, rows.assign(value=600.0))
    assert np.isnan(found[[0, 2]]).all()
    assert found[1] == close(eos.at(T=300, p=1e5).cp_J_kgK)
