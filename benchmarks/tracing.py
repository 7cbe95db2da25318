"""Whether `sf6eos why` tells the truth, and how long it takes.

python benchmarks/tracing.py RESULTS [RESULTS ...]

For each finished run, values are moved by a quarter of their uncertainty, one at a time, and both
fits are repeated whole. Each is the value of its kind that moves a figure most.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import sf6eos
from measure import best_times, python_cost
from sf6eos.fitting.both_fits import fit_both
from sf6eos.properties.equation import Equation
from sf6eos.properties.figures import Figure
from sf6eos.properties.tracing import Influence
from sf6eos.settings.config import read_config

SHARE, LIMIT = 0.25, 0.25
_KEY = ["dataset", "row", "quantity", "value"]


def pairs(eos: Equation) -> Iterator[tuple[Figure, str]]:
    """Figures, each with the kind of value to move."""
    Tc, rho_c, pc = eos.critical.T_K, eos.critical.rho_kg_m3, eos.critical.p_Pa
    near = Figure(eos, "liquid_rho_kg_m3", T=0.9996 * Tc)
    liquid = Figure(eos, "rho_kg_m3", T=0.85 * Tc, p=pc)
    yield near, "quantity == 'meniscus_height'"
    yield Figure(eos, "rho_c"), "quantity == 'meniscus_height'"
    yield near, "quantity == 'critical_temperature' and origin == 'measured'"
    yield Figure(eos, "cv_J_kgK", T=1.001 * Tc, rho=rho_c), "quantity == 'critical_temperature'"
    yield near, "origin == 'calculated'"
    yield liquid, "origin == 'calculated'"
    yield liquid, "origin == 'measured'"
    yield Figure(eos, "p_Pa", T=0.94 * Tc), "origin == 'measured'"
    yield Figure(eos, "cp_J_kgK", T=1.005 * Tc, p=1.07 * pc), "origin == 'measured'"
    yield Figure(eos, "w_m_s", T=0.9 * Tc, p=3 * pc), "quantity == 'speed_of_sound'"


def against_reruns(results: Path, chosen: slice = slice(None)) -> pd.DataFrame:
    eos, influence, found = sf6eos.load(results), Influence(results / "fits" / "unified"), []
    config = read_config(results.parent)
    table, datasets = (
        pd.read_parquet(results / f"ingest/{name}.parquet") for name in ("observations", "datasets")
    )
    for figure, kind in list(pairs(eos))[chosen]:
        rows = (
            influence.values(influence.trace(figure).gradient).query(kind).dropna(subset="effect")
        )
        if (rows := rows.merge(table[_KEY].reset_index())).empty:
            continue
        row, moved = rows.loc[rows.effect.abs().idxmax()], table.copy()
        columns = ["value", "rho_kg_m3"][: 1 + (row.quantity == "density")]
        moved.loc[row["index"], columns] += SHARE * row.uncertainty
        refit = fit_both(moved, datasets, eos.model.form, config, eos.fluid).unified.model
        other = Figure(Equation(refit, zero=eos.zero), figure.column, **figure.state)
        real = (other.value - figure.value) / SHARE
        found.append((figure.column, row.dataset, row.row, row.quantity, row.effect, real))
    table = pd.DataFrame(found, columns=["column", "dataset", "row", "quantity", "why", "rerun"])
    return table.assign(ratio=table.why / table.rerun)


def time_ratio(results: Path) -> float:
    """Of `why` to `state`, each in a new process."""
    point = sf6eos.load(results).critical
    state = "--T", f"{0.9 * point.T_K}K", "--p", f"{point.p_Pa}Pa", "--results", str(results)
    why, peer = best_times(
        lambda: python_cost(["-m", "sf6eos", "why", "rho_kg_m3", *state]),
        lambda: python_cost(["-m", "sf6eos", "state", *state]),
    )
    return why / peer


if __name__ == "__main__":
    for results in map(Path, sys.argv[1:]):
        table = against_reruns(results)
        print(table.to_string(float_format="{:.3g}".format))
        print(
            f"{results}: {np.sum(abs(table.ratio - 1) <= LIMIT)} of {len(table)} lie within "
            f"{100 * LIMIT:g} %. `why` takes {time_ratio(results):.2f} times as long as `state`."
        )
