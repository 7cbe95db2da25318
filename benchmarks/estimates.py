"""Fluids estimated from a look-alike, against equations of their own that the fit never saw.

python benchmarks/estimates.py [ARCHIVE] [--keep DIR]

Twenty fluids are estimated with no measurement at all. With NIST's ThermoML archive
(doi:10.18434/mds2-2422), three more are fitted to their papers, and so is hexafluorobenzene.
"""

import argparse
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from CoolProp.CoolProp import PropsSI

import sf6eos
from measure import pipeline_cost, python_cost
from sf6eos.analysis.held_out import held_out_deviations, mean_ratio
from sf6eos.data.quantities import QUANTITIES
from sf6eos.fitting.both_fits import fit_both
from sf6eos.fitting.terms.refinement import own_terms
from sf6eos.properties.equation import Equation
from sf6eos.properties.rows import std_column
from sf6eos.reference.estimate import describe_estimate
from sf6eos.reference.predictions import reference_predictions
from sf6eos.reference.values import prior_alone
from sf6eos.settings.config import Config

WITH_PAPERS = ("R1233zd(E)", "R1234yf", "Novec649")
WITHOUT_DATA = (
    *("Argon", "Ethane", "n-Butane", "n-Octane", "Isopentane", "CycloHexane", "Toluene"),
    *("Propylene", "CarbonylSulfide", "SulfurDioxide", "Acetone", "DimethylEther", "MM"),
    *("R32", "R134a", "R227EA", "R22", "R1234ze(E)", "RC318", "R13I1"),
)
# With their outputs in PropsSI.
COMPARED = {"density": "Dmass", "cp": "Cpmass", "speed_of_sound": "speed_of_sound"}


def against_hidden(eos: Equation, name: str) -> pd.DataFrame:
    """Deviations in percent and in sigma, from 0.65 to 1.15 Tc and up to 8 pc, outside the
    critical region. States that the two equations put in different phases count too."""
    random, Tc, pc = np.random.default_rng(0), PropsSI("Tcrit", name), PropsSI("pcrit", name)
    T, p = Tc * random.uniform(0.65, 1.15, 1000), pc * random.uniform(0.01, 8, 1000)
    p[::2] = pc * np.exp(random.uniform(np.log(0.01), np.log(8), 500))
    ours, found = eos.state(T=T, p=p, uncertainty=True), {}
    for quantity in (QUANTITIES[key] for key in COMPARED):
        gap = ours[quantity.column] - (
            hidden := PropsSI(COMPARED[quantity.name], "T", T, "P", p, name)
        )
        found[quantity.name] = 100 * (gap / hidden).abs()
        found[f"{quantity.name} in sigma"] = (gap / ours[std_column(quantity.column)]).abs()
    table = pd.DataFrame(found)[~eos.critical.is_near(ours.T_K, ours.rho_kg_m3)]
    return table.replace(np.inf, np.nan).dropna()


def _summary(table: pd.DataFrame) -> dict[str, float]:
    medians = {f"{key} / %": table[key].median() for key in COMPARED}
    return medians | {
        f"{key} held": 100 * (table[f"{key} in sigma"] < 2).mean() for key in COMPARED
    }


def without_data(name: str) -> dict[str, object]:
    fluid, config = describe_estimate(name, "auto", {}, {}), Config()
    prior = prior_alone(fluid)
    data = prior.observations, prior.datasets
    form, fluid = own_terms(*data, config, fluid)
    found = _summary(against_hidden(fit_both(*data, form, config, fluid).equation(), name))
    return {"like": fluid.estimate["like"]} | found


def on_the_measurements(results: Path, name: str) -> float:
    """The geometric mean, over papers and quantities, of our median deviation over the hidden
    equation's. We fitted these values."""
    rows = pd.read_parquet(results / "fits/unified/residuals.parquet").query("origin == 'measured'")
    hidden = reference_predictions(name, rows.assign(value=rows.observed))
    rows = rows.assign(predicted_without=rows.predicted, reference=hidden)
    return mean_ratio(held_out_deviations(rows))[0]


def with_papers(name: str, archive: Path, project: Path) -> dict[str, object]:
    if not project.exists():
        pipeline_cost(project, "--fluid", name, "--dry-run")
        with (project / "raw_data" / "datasets.yaml").open("a") as ledger:
            ledger.write("  like: auto\n")
    pipeline_cost(project, "--data", str(archive), "results/fits/unified/residuals.parquet")
    eos = sf6eos.load(project / "results")
    found = {"like": eos.fluid.estimate["like"]} | _summary(against_hidden(eos, name))
    return found | {"on the data": on_the_measurements(project / "results", name)}


def hexafluorobenzene(archive: Path, project: Path) -> str:
    peer = python_cost(["-c", "import CoolProp"]).seconds
    seconds = pipeline_cost(project, "--fluid", "hexafluorobenzene", "--data", str(archive)).seconds
    rows = pd.read_parquet(project / "results/fits/unified/residuals.parquet")
    rows = rows.query("origin == 'measured' and quantity == 'liquid_density'")
    rows = rows[rows.T_K <= 0.99 * sf6eos.load(project / "results").critical.T_K]
    worst = 100 * (rows.predicted / rows.observed - 1).abs().max(skipna=False)
    return (
        f"Hexafluorobenzene: {seconds:.0f} s, or {seconds / peer:.0f} starts of CoolProp; "
        f"{len(rows)} saturated liquid densities up to 0.99 Tc within {worst:.3f} %."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("archive", type=Path, nargs="?")
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the projects")
    options = parser.parse_args()
    with ProcessPoolExecutor(2) as pool:
        table = pd.DataFrame(pool.map(without_data, WITHOUT_DATA), WITHOUT_DATA)
    print("Median deviations, and the percentage of states that the 2-sigma band holds.")
    print(
        table.round(2).to_string(), table.filter(like="held").mean().round(1).to_string(), sep="\n"
    )
    with tempfile.TemporaryDirectory() as scratch:
        if archive := options.archive:
            folder = options.keep or Path(scratch)
            rows = [with_papers(name, archive, folder / name) for name in WITH_PAPERS]
            print(pd.DataFrame(rows, WITH_PAPERS).round(3).to_string())
            print(hexafluorobenzene(archive, folder / "hexafluorobenzene"))


if __name__ == "__main__":
    main()
