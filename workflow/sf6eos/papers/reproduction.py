"""What reproduces: the findings, and the table of printed results behind them."""

from functools import cache

import pandas as pd

from sf6eos.papers.apfelbaum import claims as apfelbaum
from sf6eos.papers.bezverkhy import claims as bezverkhy
from sf6eos.papers.claim import Claim
from sf6eos.papers.rykov import claims as rykov
from sf6eos.papers.ustyuzhanin import claims as ustyuzhanin
from sf6eos.report.content import Table
from sf6eos.report.run import Run
from sf6eos.words import counted

_FAILED = "not_reproduced"


def _finding(claim: Claim) -> str:
    if claim.verdict != _FAILED:
        return ""
    return (
        claim.finding
        or f"{claim.item} is printed as {claim.printed:g}, and computed as {claim.computed:g}."
    )


@cache
def _results(run: Run) -> pd.DataFrame:
    shown = ("item", "printed", "computed", "verdict", "reason", "tolerance", "unit", "assumption")
    rows = [
        (paper.PAPER, *(getattr(claim, name) for name in shown), _finding(claim))
        for paper in (ustyuzhanin, bezverkhy, apfelbaum, rykov)
        for claim in paper.claims(run)
    ]
    table = pd.DataFrame(rows, columns=["paper", *shown, "finding"])
    numbers = {text: number for number, text in enumerate(filter(None, table.finding.unique()), 1)}
    return table.assign(
        finding=table.finding.where(table.finding != ""), finding_number=table.finding.map(numbers)
    )


def findings(run: Run) -> Table:
    groups = _results(run).groupby(["finding_number", "finding", "paper"])
    table = groups.size().rename("rows").reset_index().rename(columns={"finding_number": "no"})
    return Table(
        f"{counted(len(table), 'finding')}: printed results that we could not recompute. Results "
        "with one cause count once.",
        table.astype({"no": int}),
    )


def reproduction(run: Run) -> Table:
    table = _results(run)
    order = table.sort_values("finding_number", kind="stable", na_position="last")
    counts = table.verdict.value_counts()
    return Table(
        f"The rows behind the findings come first. {counts.get('reproduced', 0)} other printed "
        f"results reproduce, {counts.get('reproduced_under_an_assumption', 0)} do so only under an "
        f"assumption of ours, which the reason names, and {counts.get('not_checkable', 0)} cannot "
        "be checked here.",
        order.reset_index(drop=True),
        digits=7,
        hidden=("finding", "assumption"),
    )
