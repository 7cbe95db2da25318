"""From a folder or an archive of papers to tables and a report."""

import numpy as np
import pandas as pd
import pytest

import sf6eos
from literature import change_from_reference, liquid_deviations
from sf6eos.analysis.held_out import mean_ratio
from sf6eos.export.regions import VAPOUR_PRESSURE_LIMIT
from support import OUTSIDE_DATA, Checkout, close, needs_outside_data, run_command
from thermoml_text import paper

ARCHIVE = OUTSIDE_DATA / "thermoml_archive.tgz"


@pytest.mark.slow
def test_a_made_up_literature(project, tmp_path, eos, cli):
    """Six sound papers; one that is 1 % off, one in other units, one too hot, and one repeat."""
    papers, random = tmp_path / "papers", np.random.default_rng(0)
    papers.mkdir()
    factors = dict.fromkeys("ABCDEF", 1.0) | {"Off": 1.01, "Unit": 1e3}
    for name, factor in factors.items():
        T, p = random.uniform(250, 290, 12).round(2), random.uniform(3e3, 9e3, 12).round()
        rho = eos.state(T=T, p=1e3 * p).rho_kg_m3 * factor * (1 + 2e-4 * random.normal(size=12))
        states = list(zip(T, p, rho.round(2), strict=True))
        (papers / f"{name}.xml").write_text(paper(states, f"{name}, X.", std=0.3))
        if name == "A":
            more = [*states[:3], (700, 1000, 25.1), (30, 1000, 66)]
            (papers / "later.xml").write_text(paper(more, "Later, X.", 2010, std=0.3))
    assert "Took 8 files" in cli("add", project.path, papers)
    printed = " ".join(project.snakemake().split())
    for expected in (
        "Outvoted by the other sets: Off 2009 (density).",
        "Set aside as impossible: data of Later 2010.",
        "1 value outside the range went unused",
        "T_max_K: 700",
        "Sets left out were predicted best",
    ):
        assert expected in printed
    assert "3 values that papers repeat" in "".join(project.table("compare/summary").sentence)
    offset = project.table("compare/laboratory_offsets").iloc[0]
    assert (offset.dataset, offset.offset) == ("off2009", close(1.0, 0.03))
    predicted = project.table("compare/prediction").query("quantity == 'density'")
    assert predicted.set_index("dataset")["values"]["a2009"] == 9
    assert predicted.deviation.to_numpy() == close(predicted.reference_deviation, 0, 0.01)
    share = project.table("compare/measured_share_map").query("style == 'map' and x > 345")
    assert share.value.max() == 0
    page = (project.results / "report" / "index.html").read_text(encoding="utf-8")
    assert "<td>Off 2009</td>" in page
    assert "Problems: none" in cli("audit", project.results)


@needs_outside_data
@pytest.mark.slow
def test_a_poor_reference_is_corrected(tmp_path):
    run_command("run", tmp_path, "--fluid", "R161", "--data", ARCHIVE)
    results = tmp_path / "results"
    ours, coolprop = liquid_deviations(results)
    assert ours < 0.2 < 1.5 < coolprop
    votes = pd.read_parquet(results / "fits" / "unified" / "votes.parquet")
    assert list(votes.query("verdict == 'outvoted'").quantity) == ["vapour_pressure"]
    assert mean_ratio(pd.read_parquet(results / "compare" / "prediction.parquet"))[0] < 1.35
    assert np.isfinite(sf6eos.load(results).covariance_factor).all()
    project = Checkout(tmp_path)
    exported = project.table("export/deviations").query("quantity == 'vapour_pressure'")
    assert exported.deviation.abs().max() < VAPOUR_PRESSURE_LIMIT
    project.edit("raw_data/datasets.yaml", "qi2016:", "qi2016:\n  role: compare")
    planned = project.planned()
    assert ("fit_unified" in planned, "search_start" in planned) == (True, False)


@needs_outside_data
@pytest.mark.slow
def test_a_good_reference_is_not_harmed(tmp_path):
    target = "results/compare/reference_deviation_plot.parquet"
    run_command("run", tmp_path, target, "--fluid", "CO2", "--data", ARCHIVE)
    moved = pd.Series(change_from_reference(tmp_path / "results")).abs()
    assert (moved <= pd.Series({"density": 0.2, "cp": 1, "sound": 1, "Tc": 0.05})).all(), moved
