"""The columns that observations have in the fits, beside those of the artifact."""

import numpy as np
import pandas as pd

from sf6eos.data.ledger import CELL_UNCERTAINTIES

CELL_COLUMNS = ["dead_volume_fraction", "density_offset", "diameter_m"]
_NUMBERS = ["p_Pa", "rho_kg_m3", "below_Tc_K", "T_std_K", "p_std_Pa", "shared_fraction"]
_NUMBERS += [*CELL_COLUMNS, *CELL_UNCERTAINTIES.values()]  # of `cells.py`
_NUMBERS += ["own_Tc_K", "own_Tc_reach_K", "T_shift_K", "follows_Tc"]  # of `placing.py`
_NUMBERS += ["isochore"]  # of `isochores.py`, as the last two flags are
_FLAGS = ["trusted", "archived", "estimated", "is_firm", "is_step", "is_at_step"]
_TEXTS = ["file", "origin", "phase", "repeat_of", "laboratory"]


def with_all_columns(table: pd.DataFrame) -> pd.DataFrame:
    """Those that it lacks are null or false. It may be a fit's residuals, or made by hand."""
    blanks = dict.fromkeys(_NUMBERS, np.nan) | dict.fromkeys(_TEXTS)
    flags = {name: table[name].eq(True) if name in table else False for name in _FLAGS}
    return table.assign(**{name: blanks[name] for name in blanks if name not in table}, **flags)
