"""The terms that every fluid but SF6 starts from, found on several references at once."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sf6eos.fitting.terms.file import COMMON_TERMS, form_table, read_form
from sf6eos.fitting.terms.linearised import LinearisedFit
from sf6eos.fitting.terms.search import JointSearch
from sf6eos.fitting.terms.selection import TermSearch
from sf6eos.models.unified import FunctionalForm

# Small and long molecules, polar ones, an alcohol and an ester. Most reach far below Tc.
FLUIDS = (
    *("Propane", "Toluene", "n-Dodecane", "R134a"),
    *("Acetone", "Ethanol", "MD3M", "MethylOleate"),
)
# Their range, in units of Tc and pc, as far as each reference's triple point allows.
COLDEST, HOTTEST, HIGHEST = 0.32, 1.6, 60.0
_MOST_JUDGED = 4  # the later results of a search differ little


def _verdict(name: str, form: FunctionalForm, searches: Sequence[TermSearch]) -> dict[str, object]:
    table = pd.DataFrame(
        [search.judge(f"{name}, {search.fluid.name}", form) for search in searches]
    )
    return {
        "candidate": name,
        "unsound_fluids": int((table.problem != "").sum()),
        "checks_failed": int(table.checks_failed.sum()),
        "held_out_rms": float(np.exp(np.log(table.held_out_rms).mean())),
    }


def search_common_terms(
    searches: Sequence[TermSearch], seed: int, cycles: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The ranking, by the checks of the critical region and then by accuracy, and the best terms.

    The packaged ones are the start, and are ranked too.
    """
    start = read_form(COMMON_TERMS)
    fits = [
        LinearisedFit(
            search.training, search.inputs, search.settings, search.limit, search.fluid, start
        )
        for search in searches
    ]
    forms = JointSearch(fits, start).candidates(
        len(start.terms), cycles, np.random.default_rng(seed)
    )
    named = {"packaged": start} | {
        f"result {i}": form for i, form in enumerate(forms[:_MOST_JUDGED], 1)
    }
    ranking = pd.DataFrame([_verdict(name, form, searches) for name, form in named.items()])
    ranking = ranking.sort_values(list(ranking.columns[1:]), ignore_index=True)
    return ranking, form_table(named[ranking.candidate[0]])
