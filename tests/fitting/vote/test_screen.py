"""What is set aside for lying far from the prior, and what the user is told of the rest."""

import numpy as np
import pandas as pd

from sf6eos.analysis.agreement import agreement_table, misfit_sentence
from sf6eos.fitting.columns import with_all_columns
from sf6eos.fitting.vote.outliers import screen
from support import close


def set_aside(**offsets):
    """The papers that are screened out, given each one's relative offset from the prior."""
    names, shares = np.repeat(list(offsets), 5), np.repeat(list(offsets.values()), 5)
    table = pd.DataFrame({"dataset": names, "T_K": np.tile(np.linspace(290, 310, 5), len(offsets))})
    table = with_all_columns(table.assign(origin="measured", quantity="density", archived=True))
    return set(names[screen(table, shares / 1e-3, shares) != ""])


def test_papers_that_agree_are_never_set_aside_for_a_wrong_prior():
    assert set_aside(a=0.38, b=0.381, c=0.379) == set()
    assert set_aside(a=0.38, b=0.381, unit=999.0) == {"unit"}


def test_papers_that_share_a_mistake_do_not_outweigh_those_that_side_with_the_prior():
    assert set_aside(a=0.0, b=0.001, c=0.0, wrong=0.5, again=0.5) == {"wrong", "again"}


def test_the_agreement_counts_the_values_that_were_set_aside():
    rows = pd.DataFrame({"dataset": list("aabbc"), "observed": [777.0] * 4 + [562.0]})
    rows = rows.assign(origin="measured", quantity="density", predicted=562.0)
    table = agreement_table(rows.assign(reason=[*["outlier"] * 4, None], used=rows.index == 4))
    assert table.median_deviation_percent[0] == close(100 * (1 - 562 / 777))
    assert (table["values"][0], table.papers[0], table.set_aside[0]) == (5, 3, 4)
    assert "misses its own papers: density by 28 %" in misfit_sentence(table)
