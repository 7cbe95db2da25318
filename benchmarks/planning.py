"""`sf6eos plan` against fits of made-up values with noise, and its time against the two fits.

python benchmarks/planning.py    # in a project of SF6 that has been run
"""

import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from ruamel.yaml import YAML

import sf6eos
from measure import python_cost
from sf6eos.analysis.planning.refit import with_plan
from sf6eos.data.ledger import read_ledger
from sf6eos.data.observations import ingest
from sf6eos.fitting.both_fits import fit_both
from sf6eos.properties.figures import Figure
from sf6eos.settings.config import Config

DRAWS = 9


class Case(NamedTuple):
    """`heading` is that of the measured values, and `figures` are the numbers asked for."""

    states: dict[str, Any]
    entry: dict[str, Any]
    heading: str
    figures: list[tuple[str, dict[str, float]]]


def heights(uncertainty: float, **cell: Any) -> Case:
    entry = {"kind": "meniscus", "uncertainty": {"meniscus_height": uncertainty}, "cell": cell}
    below = {"Tc-T/mK": np.geomspace(3, 3000, 12).round()}
    return Case(below, entry, "y", [("B0", {}), ("liquid_rho_kg_m3", {"tau": -1e-4})])


_NEAR_TC = [310, 315, 317, 318, 318.3, 318.6, 318.7, 318.74, 318.8, 319, 320, 322, 326]
_OF_GARRABOS = {"diameter": "10.606 mm", "dead_volume_fraction": 0.06}
CASES = {
    "heights in Garrabos's cell": heights(
        0.001, **_OF_GARRABOS, density_offset=0.002, density_offset_uncertainty=0.0004
    ),
    "heights in a fuller cell": heights(
        0.001, **_OF_GARRABOS, density_offset=0.04, density_offset_uncertainty=0.0004
    ),
    "isochores": Case(
        {"T_K": np.tile(_NEAR_TC, 3), "rho_kg_m3": np.repeat([560, 738, 950], len(_NEAR_TC))},
        {"kind": "single_phase", "uncertainty": {"cv": "0.5 %"}},
        "cv_J_kgK",
        [("cv_J_kgK", {"T": 319, "rho": 740}), ("B0", {})],
    ),
    "densities": Case(
        {"T_K": np.repeat([400, 450, 500], 6), "p_MPa": np.tile([10, 20, 30, 40, 60, 80], 3)},
        {"kind": "single_phase", "uncertainty": {"density": "0.02 %"}},
        "rho_kg_m3",
        [("rho_kg_m3", {"T": 450, "p": 5e7}), ("cp_J_kgK", {"T": 450, "p": 5e7})],
    ),
}


def write_ledger(case: Case, folder: Path, values: Any = None) -> Path:
    table = pd.DataFrame(case.states | ({} if values is None else {case.heading: values}))
    table.to_csv(folder / "mine.csv", index=False)
    entry = case.entry | {"file": "mine.csv", "origin": "measured"}
    YAML().dump({"mine": entry}, folder / "mine.yaml")
    return folder / "mine.yaml"


def compare(case: Case, project: Path, folder: Path, draws: int = DRAWS) -> pd.DataFrame:
    """By figure: its uncertainty now, as planned, and the median after fits of noisy files."""
    eos = sf6eos.load(results := project / "results")
    outcome = with_plan(eos, results, write_ledger(case, folder))
    rows, equations = outcome.planned.observations, [eos, outcome.eos]
    for seed in range(draws):
        noisy = np.random.default_rng(seed).normal(rows.value, rows.uncertainty)
        ledgers = project / "raw_data" / "datasets.yaml", write_ledger(case, folder, noisy)
        data = ingest([entry for path in ledgers for entry in read_ledger(path)], eos.fluid)
        fits = fit_both(data.observations, data.datasets, eos.model.form, Config(), eos.fluid)
        equations.append(fits.equation())
    found = {}
    for column, state in case.figures:
        now, planned, *real = (Figure(one, column, **state).std() for one in equations)
        found[column] = {"now": now, "planned": planned, "real": np.median(real)}
    table = pd.DataFrame.from_dict(found, "index")
    return table.assign(ratio=table.planned / table.real)


def seconds(*command: Any) -> float:
    return python_cost(["-m", *map(str, command)]).seconds


def seconds_of_the_fits() -> float:
    """Of their two jobs, without the time that Snakemake takes to find nothing to do."""
    run = "snakemake", "results/fits/unified/parameters.parquet", "--cores", "1", "--quiet", "all"
    return seconds(*run, "--forcerun", "fit_coexistence") - seconds(*run)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        tables = {name: compare(case, Path(), folder) for name, case in CASES.items()}
        print(pd.concat(tables).to_string())
        for name, case in CASES.items():
            planning = seconds("sf6eos", "plan", write_ledger(case, folder), "B0")
            print(f"{name}: {planning / seconds_of_the_fits():.2f} times the two fits")


if __name__ == "__main__":
    main()
