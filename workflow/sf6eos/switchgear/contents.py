"""Which rows of a file say that they hold another gas, or an impure one."""

import re

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.units import tidy
from sf6eos.switchgear.readings import Readings

# In percent. Gas in service may hold this much air and still go by its name.
_MOST_IMPURITY = 5.0
_OF_THE_GAS = r"(?:(?:insulating|filling) )?(?:gas|fluid|medium)(?:[ _]?(?:type|art|name))?"


def other_contents(file: Readings, fluid: str) -> Array:
    """For each row, what says that it is not the pure fluid; empty if nothing does."""
    found, name = np.full(len(file.table.rows), "", object), re.escape(fluid)
    for column, cells in file.spare().items():
        heading = tidy(file.reading.headings[column])
        if re.search(rf"(?i)(?:{name}|purity|reinheit)(?!.*(?:leak|loss|rate|level))", heading):
            is_other = _shares(cells, heading) < 100 - _MOST_IMPURITY
        elif re.search(r"(?i)\b(?:N2|CF4|nitrogen|air)\b(?!.*humid)", heading):
            is_other = _shares(cells, heading) > _MOST_IMPURITY
        else:
            labels = cells.str.replace("₆", "6")
            is_ours = labels.str.fullmatch(
                f"(?:pure )?(?:{name}|sul[fph]+ur hexafluoride)", case=False
            )
            names_gases = re.fullmatch(_OF_THE_GAS, heading, re.IGNORECASE) or is_ours.any()
            is_other = (~is_ours & (cells != "")).to_numpy(bool) & bool(names_gases)
        said = f"{heading} is " + cells[is_other] + f", so it is not pure {fluid}."
        found[is_other] = said.to_numpy(object)
    return found


def _shares(cells: pd.Series, heading: str) -> Array:
    """In percent; NaN unless the heading or the cell says that they are."""
    is_percent = cells.str.endswith("%") | bool(re.search("%|percent|pct", heading))
    numbers = cells.where(is_percent, "").str.rstrip(" %").str.replace(",", ".")
    return np.asarray(pd.to_numeric(numbers, errors="coerce"), float)
