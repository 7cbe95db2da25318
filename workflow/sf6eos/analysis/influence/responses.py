"""How each fitted value moves the equation, to first order and with the vote's weights held.

A fit's unknowns can move in a few dozen *directions*. With J its design, V the covariance of its
rows and L L' the inverse of its curvature, a value that rises by one sigma moves them by L times
its row of V^-1 J L. Those rows are the table `influence`. The small table `sensitivity` has the
directions, and factors of each set's information and of each part of the uncertainty.
`properties/tracing.py` reads both.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from sf6eos.arrays import Array, blocks
from sf6eos.fitting.vote.mixed_model import MixedFit

ABOUT_A_VALUE = ["dataset", "file", "row", "origin", "quantity", "T_K", "p_Pa", "value", "unit"]
INPUTS = ["Tc_K", "rho_c_kg_m3", "B0", "asymmetry"]
# So many columns or rows are worked on at once, to spare memory.
_COLUMNS_AT_ONCE, _ROWS_AT_ONCE = 8, 65536


class Responses(NamedTuple):
    """`information` has a factor for each set and origin, in the coordinates of `by_row`."""

    directions: Array
    by_row: Array
    information: dict[tuple[str, str], Array]


def responses(mixed_fit: MixedFit, curvature: Array) -> Responses:
    design, grouping = mixed_fit.mixed_model.design, mixed_fit.mixed_model.grouping
    factor = np.linalg.inv(np.linalg.cholesky(curvature)).T
    by_row = np.empty(design.shape, np.float32, "F")  # they are of order 1, and never cancel far
    for some in blocks(len(factor), _COLUMNS_AT_ONCE):
        by_row[:, some] = mixed_fit.estimates.weighted(design @ factor[:, some])
    information = {}
    for key, numbers in grouping.labels.groupby(["dataset", "origin"], sort=False).indices.items():
        rows = np.concatenate([grouping.groups[number] for number in numbers])
        if not (rows := rows[mixed_fit.estimates.weights[rows] > 0]).size:
            continue
        parts = (rows[some] for some in blocks(len(rows), _ROWS_AT_ONCE))
        gram = factor.T @ sum(design[part].T @ by_row[part] for part in parts)
        sizes, axes = np.linalg.eigh((gram + gram.T) / 2)
        information[key] = (axes * np.sqrt(sizes.clip(0)))[:, -len(rows) :]
    return Responses(mixed_fit.basis @ factor, by_row, information)


def labelled(kind: str, name: object, origin: str, rows: Array, columns: list[str]) -> pd.DataFrame:
    labels = pd.DataFrame({"kind": kind, "name": name, "origin": origin}, range(len(rows)))
    return pd.concat([labels, pd.DataFrame(rows, columns=columns)], axis=1)
