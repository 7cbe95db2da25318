"""Ten fluids from their reference alone, each by `sf6eos run DIR --fluid NAME` on two cores."""

import sys
import tempfile
from pathlib import Path

import pandas as pd

import sf6eos
from measure import pipeline_cost, python_cost
from sf6eos.models.scaling import BETA
from sf6eos.properties.equation import Equation
from sf6eos.report.deviations import OUTSIDE
from sf6eos.solvers.power_laws import asymptotic_exponents

FLUIDS = (
    "CO2",
    "Xenon",
    "Argon",
    "Nitrogen",
    "Methane",
    "Ethane",
    "Propane",
    "R32",
    "R134a",
    "R1234yf",
)
DENSITY_LIMIT_PERCENT, BETA_LIMIT = 0.01, 0.005


def local_beta(eos: Equation) -> float:
    return asymptotic_exponents(eos.model)[0]


def mean_density_deviation(results: Path) -> float:
    table = pd.read_parquet(results / "compare" / "deviations_from_reference.parquet")
    return float(table.set_index(["region", "quantity"]).mean_absolute_percent[OUTSIDE, "density"])


def main(fluids: list[str]) -> int:
    peer, misses = python_cost(["-c", "import CoolProp"]).seconds, 0
    print(f"{'':10}{'density / %':>12}{'beta - Ising':>14}{'seconds':>9}  times CoolProp's start")
    for name in fluids:
        with tempfile.TemporaryDirectory() as scratch:
            seconds = pipeline_cost(Path(scratch), "--fluid", name, "--cores", "2").seconds
            results = Path(scratch, "results")
            density, beta = mean_density_deviation(results), local_beta(sf6eos.load(results)) - BETA
        print(
            f"{name:10}{density:12.4f}{beta:14.4f}{seconds:9.0f}  {seconds / peer:.0f}", flush=True
        )
        misses += not (density <= DENSITY_LIMIT_PERCENT and abs(beta) <= BETA_LIMIT)
    return misses


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or list(FLUIDS)))
