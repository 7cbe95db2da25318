"""The CSV file that fixes the functional form: one row a regular term, with mu and lambda."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from sf6eos.data.readers.numbers import NumberStyle
from sf6eos.data.readers.table.grid import candidate_grids, is_comment
from sf6eos.errors import InputError
from sf6eos.fluid import Fluid
from sf6eos.locations import resource
from sf6eos.models.regular_terms import EXPONENT_NAMES, RegularTerms
from sf6eos.models.unified import FunctionalForm

DEFAULT_TERMS, COMMON_TERMS = resource("terms.csv"), resource("common_terms.csv")
# For files without these columns: the values that the 48-term set was found with.
_FADES = {"mu": 5.43, "lambda": 28.76}
_FEWEST, _MOST = 10, 200


def _problem(name: str, value: float) -> str | None:
    if name == "d" and (value < 1 or value % 1):
        return "must be a whole number from 1, or the ideal-gas limit is lost"
    if name == "l" and value not in (0, 1, 2, 3):
        return "must be 0, 1, 2 or 3"
    return "must not be negative" if name in ("eta", "b", *_FADES) and value < 0 else None


def read_form(path: Path) -> FunctionalForm:
    rows = [row for row in candidate_grids(path)[0].rows() if not is_comment(row[1])]
    rows = [(n, list(str(cells[0]).split()) if len(cells) == 1 else cells) for n, cells in rows]
    header = [str(cell).strip().lower() for cell in rows[0][1]] if rows else []
    if missing := [name for name in EXPONENT_NAMES if name not in header]:
        raise InputError(f"{path}: the header lacks {', '.join(missing)}")
    if not _FEWEST <= len(rows) - 1 <= _MOST:
        raise InputError(f"{path}: {len(rows) - 1} terms; {_FEWEST} to {_MOST} are allowed")
    columns: dict[str, list[float]] = {
        n: [] for n in (*EXPONENT_NAMES, *_FADES, "smooth") if n in header
    }
    style = NumberStyle.of(cell for _, cells in rows for cell in cells)
    for row, cells in rows[1:]:
        for name, values in columns.items():
            try:
                values.append(
                    float(style.parse([*cells, *[""] * len(header)][header.index(name)], ".,"))
                )
                if problem := _problem(name, values[-1]):
                    raise ValueError(problem)
                if name not in EXPONENT_NAMES and values[-1] != values[0]:
                    raise ValueError("must be the same in every row")
            except ValueError as error:
                raise InputError(f"{path}, row {row}, column {name}: {error}") from None
    fades = [columns.get(name, [default])[0] for name, default in _FADES.items()]
    terms = RegularTerms(np.array([columns[n] for n in EXPONENT_NAMES]).T)
    return FunctionalForm(terms, fades[0], fades[1], bool(columns.get("smooth", [0])[0]))


def packaged_form(fluid: Fluid) -> FunctionalForm:
    """SF6 has terms of its own. Every other fluid starts from the common ones."""
    return read_form(DEFAULT_TERMS if fluid.is_sf6 else COMMON_TERMS)


def read_chosen_form(paths: Sequence[str]) -> FunctionalForm:
    """From the first of the paths, or the packaged one if there is none."""
    return read_form(Path(paths[0]) if paths else DEFAULT_TERMS)


def form_table(form: FunctionalForm) -> pd.DataFrame:
    table = pd.DataFrame(form.terms.exponents, columns=list(EXPONENT_NAMES))
    fades = {"mu": form.density_fade, "lambda": form.temperature_fade}
    return table.astype({"d": int, "l": int}).assign(**fades, smooth=int(form.smooth))
