"""Does our critical region predict measurements better than a classical equation does?

python benchmarks/near_critical.py ARCHIVE [FLUID ...] [--keep DIR]

ARCHIVE is NIST's ThermoML archive (doi:10.18434/mds2-2422). Our equation is fitted to the fluid's
reference alone, so it differs from CoolProp's by little more than its form at the critical point.
Both are then compared with the archived measurements there.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from CoolProp.CoolProp import PropsSI

import sf6eos
from measure import pipeline_cost
from sf6eos.fitting.equation.predictions import predict
from sf6eos.fitting.sets.leave_one_out import refit
from sf6eos.models.helmholtz import CRITICAL_TAU
from sf6eos.reference.predictions import reference_predictions
from sf6eos.settings.config import read_configs

_SATURATED = ["liquid_density", "vapour_density", "vapour_pressure"]
# What is compared at a measured T and density: its column, and CoolProp's key for it.
_AT_DENSITY = {"pressure": ("p_Pa", "P"), "cv": ("cv_J_kgK", "O")}


def deviations(project: Path) -> pd.DataFrame:
    """In percent. A density is judged by the pressure, since the isotherms are flat."""
    results, config = project / "results", read_configs([project / "config" / "config.yaml"], {})
    table, datasets = (
        pd.read_parquet(results / "ingest" / f"{name}.parquet")
        for name in ("observations", "datasets")
    )
    eos = refit(table[table.origin == "calculated"], datasets, sf6eos.load(results).model, config)
    name, point = eos.fluid.name, eos.critical
    near = table[(table.origin == "measured") & ((table.T_K / point.T_K - 1).abs() < CRITICAL_TAU)]

    saturated = near[near.quantity.isin(_SATURATED)]
    saturated = saturated.assign(
        sf6eos=predict(eos, saturated), CoolProp=reference_predictions(name, saturated)
    )
    close = near[point.is_near(near.T_K, near.rho_kg_m3)]
    densities = close[close.quantity == "density"]
    close = pd.concat([close, densities.assign(quantity="pressure", value=densities.p_Pa)])
    parts = [saturated]
    for quantity, own in close[close.quantity.isin(_AT_DENSITY)].groupby("quantity"):
        (column, key), T, rho = _AT_DENSITY[quantity], own.T_K.to_numpy(), own.rho_kg_m3.to_numpy()
        ours = eos.state(T=T, rho=rho)
        ours = ours[column].where((ours.phase != "two_phase") | (quantity == "pressure"))
        parts.append(
            own.assign(sf6eos=ours.to_numpy(), CoolProp=PropsSI(key, "T", T, "D", rho, name))
        )
    rows = pd.concat(parts, ignore_index=True)
    sizes = 100 * (rows[["sf6eos", "CoolProp"]].div(rows.value, axis=0) - 1).abs()
    rows = rows.assign(**sizes)[np.isfinite(sizes).all(axis=1)].groupby("quantity")
    medians = rows[["sf6eos", "CoolProp"]].median()
    return medians.assign(values=rows.size(), papers=rows.dataset.nunique())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("archive", type=Path)
    parser.add_argument("fluids", nargs="*", default=["Propane", "R125"])
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the projects")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.fluids:
            project = (options.keep or Path(scratch)) / name
            fit = "results/fits/unified/parameters.parquet"
            pipeline_cost(project, fit, "--fluid", name, "--data", str(options.archive))
            print(f"{name}: median absolute deviations, %", deviations(project).round(3), sep="\n")


if __name__ == "__main__":
    main()
