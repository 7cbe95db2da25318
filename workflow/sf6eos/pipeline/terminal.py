"""The last lines of a run."""

import os
import textwrap
from pathlib import Path
from typing import Any

from sf6eos.data.losses import loss_sentence
from sf6eos.pipeline.audit import staleness_note
from sf6eos.pipeline.logs import entries_in
from sf6eos.storage.artifacts import open_artifact
from sf6eos.words import MOST_WARNINGS, counted, plus_minus

# Tells a run where `sf6eos run` was called, so that it can give its paths from there.
STARTED_IN = "SF6EOS_STARTED_IN"
# File systems may date a file this many seconds before the clock says it was written.
_DATE_SLACK = 0.02
_WIDTH = 100
_PRODUCTS = {
    "Tables": "tables",
    "Report": "report/index.html",
    "On the papers": "report/papers.html",
    "Tables to print": "report/tables.html",
    "For CoolProp": "export/coolprop.json",
    "For C, Fortran": "export/c",
    "For a paper": "export/equation.tex",
    "Terms found": "search/terms.csv",
    "Common terms": "search/common_terms.csv",
}


def _rows(path: Path) -> list[dict[str, Any]]:
    return list(open_artifact(path)[0].read(use_threads=False).to_pylist())


def _wrapped(label: str, text: str) -> str:
    if "\n" in text:
        return f"{label}{text}"
    return textwrap.fill(
        text,
        _WIDTH,
        initial_indent=label,
        subsequent_indent=" " * len(label),
        break_on_hyphens=False,
    )


def _critical_point(parameters: Path) -> str:
    rows = {
        row["name"]: row for row in _rows(parameters) if row["variant"] in ("default", "direct")
    }
    forms = {"Tc": ("K", 1), "rho_c": ("kg/m3", 1), "p_c": ("MPa", 1e6)}
    return ", ".join(
        f"{name} = {plus_minus(rows[name]['value'] / size, rows[name]['std_error'] / size)} {unit}"
        for name, (unit, size) in forms.items()
        if name in rows
    )


def summary(results: Path, start: float, early_end: str) -> str:
    """Of a run that began at the time `start`.

    `early_end` says why a run stops after the coexistence fit, if it does.
    """
    manifest, lines = results / "manifest.parquet", [""]
    is_whole = manifest.exists() and manifest.stat().st_mtime >= start
    if is_whole and (note := staleness_note(manifest)):  # after --touch, or an edit during the run
        return f"\nsf6eos: {note}"
    shown_from = os.environ.get(STARTED_IN, ".")

    def is_current(path: Path) -> bool:
        return path.exists() and ((is_whole and not early_end) or path.stat().st_mtime >= start)

    products = {"Coexistence fit": "fits/binodal"} if early_end else _PRODUCTS
    status = results / "export" / "status.parquet"
    if status.exists() and not _rows(status)[0]["exported"]:
        products = {label: name for label, name in products.items() if label != "For CoolProp"}
    for label, name in products.items():
        if is_current(results / name):
            lines.append(
                f"{label + ':':<17}{os.path.relpath((results / name).resolve(), shown_from)}"
            )
    if is_current(datasets := results / "ingest" / "datasets.parquet"):
        said = loss_sentence({row["dataset"]: row for row in _rows(datasets)})
        lines += [_wrapped("Reading:         ", said)] if said else []
    fits = [
        results / "fits" / model / "parameters.parquet"
        for model in ("unified", "coexistence", "binodal")
    ]
    if fit := next(filter(is_current, fits), None):
        lines.append(_wrapped("Critical point:  ", _critical_point(fit)))
    logs = sorted((log.stat().st_mtime, log) for log in results.glob("logs/*.log"))
    recent = (log for date, log in logs if date >= start - _DATE_SLACK)
    warnings = list(dict.fromkeys(text for log in recent for text in entries_in(log, "WARNING")))
    if is_current(sentences := results / "compare" / "summary.parquet"):
        rows = _rows(sentences)
        for topic in ("measured", "agreement"):
            label = f"{topic.title() + ':':<17}"
            lines += [_wrapped(label, r["sentence"]) for r in rows if r["topic"] == topic]
        logged = {line for row in rows for line in row["logged"].splitlines()}
        warnings = [r["sentence"] for r in rows if r["is_warning"]] + [
            w for w in warnings if w not in logged
        ]
    elif is_current(information := results / "fits" / "unified" / "information.parquet"):
        shares = [row["measured_share"] for row in _rows(information)]
        lines.append(
            f"Measured:        {100 * sum(shares) / len(shares):.0f} % of the fit's information"
        )
        fitted = open_artifact(information)[1]
        lines += [_wrapped("Agreement:       ", said) for said in [fitted.get("agreement")] if said]
        warnings = list(dict.fromkeys(filter(None, [fitted.get("misfit"), *warnings])))
    lines += [_wrapped("Warning: ", warning) for warning in warnings[:MOST_WARNINGS]]
    if rest := len(warnings[MOST_WARNINGS:]):
        lines.append(f"The report, or else results/logs, has {counted(rest, 'lesser warning')}.")
    lines += [_wrapped("Note: ", early_end)] if early_end else []
    return "\n".join(lines)
