"""Do measurements next to the critical point decide the equation there, and does it predict them?

python benchmarks/near_critical.py [ARCHIVE ...] [--fluid NAME ...] [--keep DIR] [--only PART ...]

ARCHIVE is NIST's ThermoML archive (doi:10.18434/mds2-2422), or parts of it. The parts are:

  isochores   Each fluid is run from its records. Every other isochore is then left out, and
              predicted by our equation, by its export and by CoolProp. Both halves take a turn.
  dips        The false peaks of the two-phase cv, for the fifty ordinary fluids.
  sf6         Made-up heights and isochores of an SF6 whose B0 is 1.69; and Garrabos's heights.
  amplitudes  What good reference equations have in common in B0. The last two need no archive.
"""

import argparse
import json
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from CoolProp.CoolProp import PropsSI

import sf6eos
from made_up import isochores, second_cell, truth_with, with_isochores
from measure import pipeline_cost
from ordinary_fluids import NAMES, fit_without, started
from sf6eos.analysis.leave_one_out import refit
from sf6eos.data.ledger import read_ledger
from sf6eos.data.observations import ingest
from sf6eos.export.outcome import export
from sf6eos.fitting.both_fits import fit_both
from sf6eos.fitting.coexistence.critical_inputs import COMMON_TAU, amplitude_at
from sf6eos.fitting.coexistence.fit import fit_as_configured
from sf6eos.fitting.conditions.stability import dip
from sf6eos.fitting.isochores import with_steps
from sf6eos.fitting.placing import Placing
from sf6eos.fitting.residuals.predictions import predict
from sf6eos.locations import project_root
from sf6eos.properties.equation import Equation
from sf6eos.reference.description import describe
from sf6eos.reference.records import load_record
from sf6eos.reference.values import prior_alone
from sf6eos.settings.config import Config, read_config

NEAR_TAU, NEAR_D, TRUE_B0, DRAWS = 0.01, 0.3, 1.69, 5
# Each has a long equation that was fitted to measurements close to its critical point.
GOOD_REFERENCES = (
    *("Argon", "Nitrogen", "Methane", "Ethylene", "Ethane", "CarbonDioxide", "Propane"),
    *("n-Butane", "IsoButane", "Propylene", "R134a", "R125", "R32", "Water", "HeavyWater"),
)
_T_STEP_K = 1e-3


def _classical_cv(name: str, tau: pd.Series, rho: pd.Series) -> np.ndarray:
    """As du/dT, which CoolProp also has in two phases."""
    T = PropsSI("Tcrit", name) * (1 + tau.to_numpy())
    above, below = (PropsSI("U", "T", T + h, "D", rho.to_numpy(), name) for h in (0, -_T_STEP_K))
    return (above - below) / _T_STEP_K


def _left_out(eos: Equation, rows: pd.DataFrame) -> pd.DataFrame:
    """The sizes of the deviations near the critical point, in percent. Ours is infinite where it
    has no value."""
    point, exported = eos.critical, export(eos)
    tau = pd.Series(Placing(rows).temperatures(point.T_K) / point.T_K - 1, rows.index)
    is_near = (tau.abs() < NEAR_TAU) & ((rows.rho_kg_m3 / point.rho_kg_m3 - 1).abs() < NEAR_D)
    rows, tau = rows[is_near], tau[is_near]
    found = {"ours": predict(eos, rows), "our export": np.nan}
    if problem := exported.status.problem[0]:
        print(f"A half of {eos.fluid.name} has no export: {problem}")
    else:
        name = load_record(json.loads(exported.text)[0])
        found["our export"] = _classical_cv(name, tau, rows.rho_kg_m3)
    if not eos.fluid.estimate:
        found["CoolProp"] = _classical_cv(eos.fluid.name, tau, rows.rho_kg_m3)
    sizes = 100 * (pd.DataFrame(found, rows.index).div(rows.value, axis=0) - 1).abs()
    return sizes.assign(ours=sizes.ours.fillna(np.inf), phase=rows.phase.fillna("not known"))


def held_out_isochores(archives: list[Path], folder: Path, name: str) -> str:
    project, data = folder / name, [part for path in archives for part in ("--data", str(path))]
    pipeline_cost(project, "--fluid", name, *data, "--cores", "1")
    results, config = project / "results", read_config(project)
    table, datasets, residuals = (
        pd.read_parquet(results / f"{path}.parquet")
        for path in ("ingest/observations", "ingest/datasets", "fits/unified/residuals")
    )
    cv, model = with_steps(table).dropna(subset="isochore"), sf6eos.load(results).model
    order = cv.groupby("isochore").rho_kg_m3.transform("median").rank(method="dense")
    halves = {}
    for half, rows in cv.groupby(order.astype(int) % 2):
        eos = refit(table.drop(rows.index), datasets, model, config)
        halves[f"half {half}"] = _left_out(eos, rows[rows.repeat_of.isna()])
    halves["both"] = pd.concat(halves.values())
    by_phase = pd.concat(halves, names=["left out"]).groupby(["left out", "phase"])
    used = residuals.dropna(subset="isochore").used
    return (
        f"{name}: {used.sum()} of {len(used)} values of cv are fitted, {100 * used.mean():.1f} %; "
        f"{cv.repeat_of.count()} others are repeats. Median deviations of those left out, %:\n"
        + by_phase.median().round(2).assign(values=by_phase.size()).to_string()
    )


def dip_of(archives: list[Path], folder: Path, cas: str) -> float:
    return 100 * dip(fit_without(started(archives, folder, cas), set())[0].solver.curve)


def print_dips(sizes: pd.Series) -> None:
    print(
        f"The dip is at most 1 % for {(sizes <= 1).sum()} of {len(sizes)} fluids. The largest is "
        f"{sizes.max():.2f} %, of {NAMES[sizes.idxmax()]}."
    )


def print_sf6() -> None:
    shipped = ingest(read_ledger(project_root() / "raw_data" / "datasets.yaml"), "SF6")
    truth, found = truth_with(shipped, TRUE_B0), {}

    def fitted(table: pd.DataFrame, datasets: pd.DataFrame, name: str) -> dict[str, object]:
        fits = fit_both(table, datasets, truth.model.form, Config(), truth.fluid)
        fit, rows = fits.unified, fits.tables()["residuals"]
        rows = rows[(rows.dataset == name) & ~rows.is_step]
        sigmas = ((rows.observed - rows.predicted) / rows.uncertainty)[rows.used]
        return {
            "fitted": f"{rows.used.sum()} of {len(rows)}",
            "rms / sigma": np.sqrt(np.mean(sigmas**2)),
            "largest": sigmas.abs().max(),
            "B0": fit.model.B0,
            "its uncertainty": np.linalg.norm(fit.factor[2]),
        }

    found["Garrabos"] = fitted(shipped.observations, shipped.datasets, "garrabos2018_meniscus")
    for seed in range(DRAWS):
        found[f"made-up heights {seed}"] = fitted(*second_cell(shipped, truth, seed=seed), "mine")
        table = with_isochores(shipped, isochores(truth, seed=seed)[0])
        found[f"made-up isochores {seed}"] = fitted(table, shipped.datasets, "mine")
    print(pd.DataFrame.from_dict(found, "index").sort_index().round(3).to_string())


def readings_of_B0(name: str) -> pd.Series:
    """Both, over the amplitude at the distance at which a classical equation is right."""
    prior = prior_alone(describe(name, dict(Config().range)))
    fit = fit_as_configured(prior.observations, prior.datasets, Config())
    ising, curve = fit.with_ising_beta.curve["Bs0"], fit.fit.curve
    share, gap = ising / amplitude_at(curve, COMMON_TAU), ising - amplitude_at(curve, 1e-4)
    return pd.Series({"share": share, "gap between the readings": abs(gap)})


def main() -> None:
    parts = ["isochores", "dips", "sf6", "amplitudes"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("archives", type=Path, nargs="*")
    parser.add_argument("--fluid", nargs="+", default=["DiethylEther", "67-63-0"])
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the projects")
    parser.add_argument("--only", nargs="+", choices=parts)
    options = parser.parse_args()
    parts = options.only or parts[0 if options.archives else 2 :]
    with tempfile.TemporaryDirectory() as scratch, ProcessPoolExecutor(2) as pool:
        places = options.archives, options.keep or Path(scratch)
        if "isochores" in parts:
            print(*pool.map(partial(held_out_isochores, *places), options.fluid), sep="\n")
        if "dips" in parts:
            print_dips(pd.Series(pool.map(partial(dip_of, *places), NAMES.index), NAMES.index))
        if "sf6" in parts:
            print_sf6()
        if "amplitudes" in parts:
            table = pd.DataFrame(pool.map(readings_of_B0, GOOD_REFERENCES))
            print(table.agg(["median", "std"]).round(3).to_string())


if __name__ == "__main__":
    main()
