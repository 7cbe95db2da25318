"""Fifty everyday fluids: whether each runs, meets its papers, and predicts papers it never saw.

python benchmarks/ordinary_fluids.py ARCHIVE [CAS ...] [--pcsaft JSON] [--keep DIR] [--only PART]

ARCHIVE is NIST's ThermoML archive (doi:10.18434/mds2-2422), or a part of it. In the part `runs`,
each fluid is run as a user would run it. `liquids` gives the largest uncertainties of the cold
liquids. In `held_out`, every third paper, in a seeded random order, is left out of all that sees a
measurement: the range, the estimate, the terms and the fits. `compressed` leaves out every paper
with a value above 5 MPa instead. All but `runs` count the remedies.
With --pcsaft, the parameters of Esper et al. as `feos` ships them, two peers are compared too.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from peers import pcsaft_values, thermo_values
from sf6eos.analysis.held_out import held_out_deviations, mean_ratio
from sf6eos.data.ledger import read_ledger
from sf6eos.data.observations import ingest
from sf6eos.data.repeats import SAME_VALUE
from sf6eos.errors import Sf6eosError
from sf6eos.fitting.both_fits import fit_both
from sf6eos.fitting.conditions.stability import softening
from sf6eos.fitting.equation.remedies import MENDINGS
from sf6eos.fitting.isochores import with_steps
from sf6eos.fitting.residuals.predictions import predict
from sf6eos.fitting.results import OUT_OF_RANGE
from sf6eos.fitting.terms.refinement import own_terms
from sf6eos.properties.equation import Equation
from sf6eos.properties.rows import LIQUIDS
from sf6eos.reference.estimate import describe_prior
from sf6eos.reference.extent import measured_states
from sf6eos.reference.predictions import reference_predictions
from sf6eos.reference.values import prior_alone, reference_values
from sf6eos.settings.config import Config, read_config

NAMES = pd.read_csv(Path(__file__).with_suffix(".csv")).set_index("cas").name
# In percent, for the median deviation of all measured values. Saturated liquids count as densities.
LIMITS = {"density": 0.15, "speed_of_sound": 1.0, "vapour_pressure": 3.0, "cp": 3.0}
KINDS = {name: name for name in LIMITS} | {"liquid_density": "density"}
PARTS = ["runs", "liquids", "held_out", "compressed"]
_COMPRESSED_PA = 5e6
_T_STEP_K = 0.01


def _sf6eos(*arguments: object) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, "-m", "sf6eos", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def run(archives: list[Path], folder: Path, cas: str) -> dict[str, object]:
    start, results = time.perf_counter(), folder / cas / "results"
    ended = _sf6eos("run", folder / cas, "--fluid", cas, "--data", *archives, "--cores", 1)
    if ended.returncode:
        return {"problem": ended.stderr.splitlines()[-1]}
    rows = pd.read_parquet(results / "fits/unified/residuals.parquet").query("origin == 'measured'")
    sizes = 100 * (rows.predicted / rows.observed - 1).abs()
    medians = sizes.groupby(rows.quantity.map(KINDS)).median().reindex(list(LIMITS))
    first = (
        pd.read_parquet(results / "compare/summary.parquet").query("is_warning").sentence.iloc[0]
    )
    return medians.to_dict() | {
        "in range": (rows.reason != OUT_OF_RANGE).mean(),
        "meets its papers": not (medians > pd.Series(LIMITS)).any(),
        "warns first": "misses its own papers" in first,
        "seconds": time.perf_counter() - start,
        "problem": pd.read_parquet(results / "export/status.parquet").problem[0],
    }


def started(archives: list[Path], folder: Path, cas: str) -> Path:
    """The fluid's project, with its records."""
    if not (folder / cas).exists():
        _sf6eos("add", folder / cas, *archives, "--fluid", cas)
    return folder / cas


def _config_of(project: Path) -> Config:
    return read_config(project)


def _a_third(project: Path) -> set[str]:
    ledger = read_ledger(project / Config().ledger)
    papers = [entry.name for entry in ledger if not entry.is_reference]
    return set(np.random.default_rng(0).permutation(papers)[2::3])


def _above_5_MPa(project: Path) -> set[str]:
    config = _config_of(project)
    papers = [entry for entry in read_ledger(project / config.ledger) if not entry.is_reference]
    values = ingest(papers, config.fluid).observations
    return set(values.dataset[values.p_Pa > _COMPRESSED_PA])


class Fitted(NamedTuple):
    """`unseen` has the measured values that only the papers left out have."""

    eos: Equation
    unseen: pd.DataFrame
    remedies: list[str]
    coldest_measured_K: float


def fit_without(project: Path, left_out: set[str]) -> Fitted:
    config = _config_of(project)
    ledger = read_ledger(project / config.ledger)
    kept = [entry for entry in ledger if entry.name not in left_out]
    fluid = describe_prior(config.fluid, kept, dict(config.range), dict(config.constants))
    prior = prior_alone(fluid)
    form, fitted = own_terms(prior.observations, prior.datasets, config, fluid)
    seen = ingest(kept, fluid, reference_values(fluid))
    fits = fit_both(seen.observations, seen.datasets, form, config, fitted)
    others = (
        ingest(ledger, fluid, reference_values(fluid)).observations
        if left_out
        else seen.observations
    )
    others = with_steps(others).loc[others.index].query("dataset in @left_out")
    known = seen.observations[SAME_VALUE].drop_duplicates()
    unseen = others.merge(known, how="left", indicator=True).query("_merge == 'left_only'")
    mendings = [mending.decision for mending in MENDINGS]
    remedies = {
        decision.decision
        for decision in fits.unified.decisions
        if decision.is_fallback or decision.decision in mendings
    }
    return Fitted(
        fits.equation(),
        unseen.query("origin == 'measured'"),
        sorted(remedies),
        max(measured_states(seen.observations).T_K.min(), fitted.range.coldest_liquid_K),
    )


def in_the_liquid(archives: list[Path], folder: Path, cas: str) -> dict[str, object]:
    """Of the fit to all papers. The uncertainties are at 10 MPa and the coldest measured T."""
    eos, _, remedies, T = fit_without(started(archives, folder, cas), set())
    state = eos.state(T=T, p=1e7, uncertainty=True).iloc[0]
    return {
        "is_estimate": bool(eos.fluid.estimate),
        "speed of sound / %": 100 * state.w_std_m_s / state.w_m_s,
        "cp / %": 100 * state.cp_std_J_kgK / state.cp_J_kgK,
        "B0": np.linalg.norm(np.asarray(eos.covariance_factor)[2]),
        "softens": bool(softening(eos.model)),
        "remedies": remedies,
    }


def print_remedies(by_fit: pd.Series) -> None:
    print(f"Remedies, in {len(by_fit)} fits: {by_fit.explode().value_counts().to_dict()}")


def print_liquids(table: pd.DataFrame) -> None:
    sizes = table.loc[table.is_estimate, ["speed of sound / %", "cp / %", "B0"]]
    if len(sizes):
        print("Standard uncertainties of the estimates:")
        print(sizes.agg(["median", "max", "idxmax"]).to_string())
    print(f"The speed of sound falls with pressure in {table.softens.sum()} liquids.")
    print_remedies(table.remedies)


def held_out(
    archives: list[Path],
    folder: Path,
    pcsaft: Path | None,
    split: Callable[[Path], set[str]],
    cas: str,
) -> pd.DataFrame:
    """One row for each unseen value in range. `band` has our uncertainty and the paper's, which
    includes the effect of its stated uncertainty of T."""
    project = started(archives, folder, cas)
    if not (left_out := split(project)):
        return pd.DataFrame()
    try:
        eos, rows, remedies, _ = fit_without(project, left_out)
    except Sf6eosError as error:
        print(f"{NAMES.get(cas, cas)} cannot be fitted without those papers: {error}")
        return pd.DataFrame()
    rows = rows.assign(observed=rows.value, ours=predict(eos, rows)).dropna(subset="ours")
    by_T = (predict(eos, rows.assign(T_K=rows.T_K + _T_STEP_K)) - rows.ours) / _T_STEP_K
    parts = pd.DataFrame({"T": by_T * rows.T_std_K, "ours": predict(eos, rows, std=True)})
    rows["band"] = np.sqrt(np.square(parts.assign(paper=rows.uncertainty)).sum(axis=1))
    states = eos.state(T=rows.T_K.to_numpy(), p=rows.p_Pa.to_numpy())
    rows["is_liquid"] = states.phase.isin(LIQUIDS).to_numpy() | (rows.quantity == "liquid_density")
    if not eos.fluid.estimate:
        rows["reference"] = reference_predictions(eos.fluid.name, rows)
    elif pcsaft:
        fitted = rows[rows.quantity.isin(KINDS)]
        rows.loc[fitted.index, "PC-SAFT"] = pcsaft_values(cas, fitted, pcsaft)
        rows.loc[fitted.index, "thermo"] = thermo_values(cas, fitted)
    rows["remedies"] = [remedies] * len(rows)
    return rows.assign(cas=cas, is_estimate=bool(eos.fluid.estimate), kind=rows.quantity.map(KINDS))


def _over_fluids(rows: pd.DataFrame, column: str) -> pd.Series:
    """By quantity, the median over the fluids of the median deviation in percent."""
    sizes = 100 * (rows[column] / rows.observed - 1).abs()
    return sizes.groupby([rows.kind, rows.cas]).median().groupby("kind").median()


def print_held_out(rows: pd.DataFrame) -> None:
    sigmas, estimated = (rows.ours - rows.observed).abs() / rows.band, rows[rows.is_estimate]
    is_held = sigmas <= 2
    table = {
        "fluids": estimated.groupby("kind").cas.nunique(),
        "ours": _over_fluids(estimated, "ours"),
    }
    for peer in {"PC-SAFT", "thermo"} & set(rows):
        both = estimated.dropna(subset=peer)
        table |= {peer: _over_fluids(both, peer), f"ours on {peer}'s": _over_fluids(both, "ours")}
    table["% in 2 sigma"] = 100 * is_held[rows.is_estimate].groupby(estimated.kind).mean()
    table["median deviation / sigma"] = sigmas[rows.is_estimate].groupby(estimated.kind).median()
    table["% with references"] = 100 * is_held.groupby(rows.kind).mean()
    table["median with references"] = sigmas.groupby(rows.kind).median()
    print("Papers left out, of the estimated fluids: median deviations in percent.")
    print(pd.DataFrame(table).round(3).T.to_string())
    print_remedies(rows.groupby("cas").remedies.first())
    if "reference" in rows:
        rows = rows.assign(dataset=rows.cas + rows.dataset, predicted_without=rows.ours)
        ratio, groups = mean_ratio(held_out_deviations(rows))
        print(f"With a reference, our deviation is {ratio:.3f} of CoolProp's, in {groups} groups.")


def print_runs(table: pd.DataFrame) -> None:
    print(table.rename(index=NAMES).round(3).to_string(na_rep=""))
    meets, warns = (table[key].eq(True) for key in ("meets its papers", "warns first"))
    print(
        f"Of {len(table)} fluids, {(table.problem == '').sum()} end with an export, and "
        f"{meets.sum()} meet their papers. Of the others, {(warns & ~meets).sum()} say so first. "
        f"The median fluid has {100 * table['in range'].median():.1f} % of its values in range."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("archive", type=Path)
    parser.add_argument("fluids", nargs="*", default=list(NAMES.index))
    parser.add_argument("--pcsaft", type=Path)
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the projects")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, ProcessPoolExecutor(2) as pool:
        places, fluids = ([options.archive], options.keep or Path(scratch)), options.fluids
        if "runs" in options.only:
            print_runs(pd.DataFrame(pool.map(partial(run, *places), fluids), fluids))
        if "liquids" in options.only:
            print_liquids(pd.DataFrame(pool.map(partial(in_the_liquid, *places), fluids), fluids))
        for part, split in (("held_out", _a_third), ("compressed", _above_5_MPa)):
            if part in options.only:
                found = pool.map(partial(held_out, *places, options.pcsaft, split), fluids)
                print(f"The part {part}:")
                print_held_out(pd.concat(found, ignore_index=True).astype({"is_estimate": bool}))


if __name__ == "__main__":
    main()
