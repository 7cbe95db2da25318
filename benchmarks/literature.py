"""Thirteen fluids from their archived papers, and how well each fit predicts papers it never saw.

python benchmarks/literature.py ARCHIVE [FLUID ...] [--keep DIR]

ARCHIVE is NIST's ThermoML archive (doi:10.18434/mds2-2422), or a part of it. Each fluid is run as
a user would run it. Its papers are then dealt at random into five folds, and everything that
sees a measurement is done again without each fold: the choice of trust, and both fits.
"""

import argparse
import shutil
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

import sf6eos
from measure import pipeline_cost, python_cost
from sf6eos.analysis.held_out import held_out_deviations, mean_ratio
from sf6eos.analysis.leave_one_out import refit
from sf6eos.data.repeats import SAME_VALUE, first_holders
from sf6eos.fitting.residuals.predictions import predict
from sf6eos.reference.predictions import reference_predictions
from sf6eos.settings.config import read_config

FLUIDS = [
    *("R1234ze(E)", "R1234yf", "R1233zd(E)", "R125", "R161", "R245fa", "R236EA", "Novec649"),
    *("DimethylEther", "DiethylEther", "CO2", "Propane", "Heptane"),
]
FOLDS = 5
TABLES = [f"results/tables/{n}.parquet" for n in ("single_phase", "saturation", "critical_region")]


def held_out(project: Path, seed: int = 0) -> pd.DataFrame:
    """Our deviation and CoolProp's, for each paper and quantity, from a fit without its fold."""
    results, config = project / "results", read_config(project)
    model = sf6eos.load(results).model
    table, datasets = (
        pd.read_parquet(results / "ingest" / f"{name}.parquet")
        for name in ("observations", "datasets")
    )
    papers = np.random.default_rng(seed).permutation(
        list(datasets.query("origin == 'measured'").dataset)
    )
    value = table.groupby(SAME_VALUE, dropna=False).ngroup()
    frames = []
    for fold in filter(len, (papers[k::FOLDS] for k in range(FOLDS))):
        is_out = table.dataset.isin(fold)
        training = table[~is_out].assign(repeat_of=first_holders(table[~is_out]))
        unseen = table[is_out & ~value.isin(value[~is_out])]
        eos = refit(training, datasets, model, config)
        frames.append(unseen.assign(observed=unseen.value, predicted_without=predict(eos, unseen)))
    rows = pd.concat(frames)
    return held_out_deviations(rows.assign(reference=reference_predictions(model.fluid.name, rows)))


def change_from_reference(results: Path) -> dict[str, float]:
    """In percent, within which 95 % of the report's random states lie; and that of Tc in K."""
    plot = pd.read_parquet(results / "compare" / "reference_deviation_plot.parquet")
    sizes = plot.y.abs().groupby(plot.panel).quantile(0.95)
    eos = sf6eos.load(results)
    moved = eos.critical.T_K - eos.fluid.reference.T_K
    return {"density": sizes[0], "cp": sizes[2], "sound": sizes[3], "Tc": moved}


def liquid_deviations(results: Path) -> pd.Series:
    """The mean absolute deviation in percent of all measured liquid densities that are in range."""
    eos, table = sf6eos.load(results), pd.read_parquet(results / "fits/unified/residuals.parquet")
    table = table.query("origin == 'measured' and quantity in ['density', 'liquid_density']")
    table = table[(table.observed > 1.5 * eos.critical.rho_kg_m3) & table.predicted.notna()]
    table["CoolProp"] = reference_predictions(eos.fluid.name, table.assign(value=table.observed))
    ratios = table[["predicted", "CoolProp"]].div(table.observed, axis=0)
    return 100 * (ratios - 1).abs().mean()


def one_more_paper(project: Path, scratch: Path) -> float:
    """Seconds from a run that lacks the last paper to the tables with it."""
    copy = Path(shutil.copytree(project, scratch / "copy"))
    ledger = copy / "raw_data" / "datasets.yaml"
    rest, _, last = ledger.read_text().rpartition("\n\n")
    ledger.write_text(f"{rest}\n")
    paper = shutil.move(copy / "raw_data" / f"{last.partition(':')[0]}.xml", scratch)
    pipeline_cost(copy, *TABLES, "--cores", "2")
    python_cost(["-m", "sf6eos", "add", str(copy), str(paper)])
    return pipeline_cost(copy, *TABLES, "--cores", "2").seconds


def run_each(archive: Path, fluids: list[str], folder: Path) -> pd.DataFrame:
    peer, rows = python_cost(["-c", "import CoolProp"]).seconds, {}
    for name in fluids:
        options = "--fluid", name, "--data", str(archive), "--cores", "2"
        seconds, results = pipeline_cost(folder / name, *options).seconds, folder / name / "results"
        votes = pd.read_parquet(results / "fits" / "unified" / "votes.parquet")
        rows[name] = {
            "papers": len(pd.read_parquet(results / "ingest" / "datasets.parquet")) - 1,
            "seconds": seconds,
            "in CoolProp's starts": seconds / peer,
            "prior variance": votes.prior_variance.max(),
        } | change_from_reference(results)
    return pd.DataFrame(rows).T


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("archive", type=Path)
    parser.add_argument("fluids", nargs="*", default=FLUIDS)
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the projects")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, ProcessPoolExecutor(2) as pool:
        folder, fluids = options.keep or Path(scratch), options.fluids
        table = run_each(options.archive, fluids, folder)
        scores = list(pool.map(held_out, [folder / name for name in fluids]))
        table[["held-out ratio", "groups"]] = list(map(mean_ratio, scores))
        print(table.round(3).to_string())
        print("Over all: a ratio of {:.3f} in {} groups.".format(*mean_ratio(pd.concat(scores))))
        if "R161" in fluids:
            ours, theirs = liquid_deviations(folder / "R161" / "results")
            print(f"R161's liquid densities: {ours:.3f} %, and CoolProp {theirs:.3f} %.")
        if "R1234yf" in fluids:
            seconds = one_more_paper(folder / "R1234yf", Path(scratch))
            print(f"R1234yf's tables after one more paper: {seconds:.1f} s.")


if __name__ == "__main__":
    main()
