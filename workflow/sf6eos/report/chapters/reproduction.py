"""The table of what reproduces."""

import pandas as pd

from sf6eos.report.content import Table
from sf6eos.report.papers import apfelbaum, bezverkhy, rykov, ustyuzhanin
from sf6eos.report.run import Run


def reproduction(run: Run) -> Table:
    rows = [
        (paper.PAPER, c.item, c.printed, c.computed, c.verdict, c.reason, c.tolerance, c.unit)
        for paper in (ustyuzhanin, bezverkhy, apfelbaum, rykov)
        for c in paper.claims(run)
    ]
    columns = ["paper", "item", "printed", "computed", "verdict", "reason", "tolerance", "unit"]
    table = pd.DataFrame(rows, columns=columns)
    counts = table.verdict.value_counts()
    return Table(
        f"Of {len(table)} printed results, {counts.get('reproduced', 0)} reproduce, "
        f"{counts.get('not_reproduced', 0)} do not, and {counts.get('not_checkable', 0)} cannot "
        "be checked here.",
        table,
        digits=7,
    )
