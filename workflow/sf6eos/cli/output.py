"""Print rows as a table, CSV or JSON."""

import json
import re
import sys

import numpy as np
import pandas as pd

ADDED_COLUMNS = {"note", "origin", "fit", "zero"}
_FORMULA = r"^([=@\t\r]|[-+](?![\d.,]+(?:[eE][-+]?\d+)?$))"  # a signed number is no formula


def _defused(cells: pd.Series) -> pd.Series:
    codes, distinct = cells.factorize(use_na_sentinel=False)
    safe = distinct.astype(object).str.replace(_FORMULA, r"'\1", regex=True)
    return pd.Series(safe[codes], cells.index)


def print_csv(frame: pd.DataFrame) -> None:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    text = {name: _defused(frame[name]) for name in frame.select_dtypes("str")}
    header = [re.sub(_FORMULA, r"'\1", name) for name in frame]
    frame.assign(**text).to_csv(sys.stdout, header=header, index=False, lineterminator="\n")


def as_text(frame: pd.DataFrame, digits: int = 7, **options: object) -> str:
    with pd.option_context("display.max_colwidth", None):
        return frame.to_string(
            **{"index": False, "na_rep": "-", "float_format": f"{{:.{digits}g}}".format} | options
        )


def print_results(frame: pd.DataFrame, notes: list[str], style: str, fit: str, zero: str) -> None:
    """Calculated rows, each with its note and the fit that it came from."""
    if style == "table":
        print(f"Calculated from {fit}. Zero of h and s: {zero}.")
        if len(frame) > 1:
            print(as_text(frame.assign(note=notes) if any(notes) else frame))
            return
        for name, value in frame.iloc[0].dropna().items():
            print(f"{name:<29} {value if isinstance(value, str) else format(value, '.7g')}")
        if notes[0]:
            print(notes[0])
        return
    print_rows(frame.assign(note=notes, origin="calculated", fit=fit, zero=zero), style)


def print_rows(frame: pd.DataFrame, style: str) -> None:
    """As CSV or JSON."""
    if style == "csv":
        print_csv(frame)
    else:  # JSON has neither NaN nor infinity
        finite = frame.replace([np.inf, -np.inf], np.nan).astype(object)
        print(json.dumps(finite.where(finite.notna(), None).to_dict("records"), indent=2))
