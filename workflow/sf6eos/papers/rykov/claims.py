"""Kudryavtseva, Rykov and Rykov print no number that could be recomputed.

The exponents of their scaling forms are inputs, so the tests check that our code returns them.
"""

import math
from collections.abc import Iterator

from sf6eos.papers.claim import Claim
from sf6eos.report.run import Run

PAPER = "Kudryavtseva, Rykov and Rykov"


def claims(run: Run) -> Iterator[Claim]:
    yield Claim("Unified equation of SF6", math.nan, obstacle="the abstract prints no constants")
