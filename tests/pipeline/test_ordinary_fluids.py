"""Two everyday liquids, from made-up papers to tables at room temperature."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import sf6eos
from support import Checkout, close, run_command
from thermoml_text import paper, record

ACETONE = ("acetone", "C3H6O", "CSCPPACGZOOCGX-UHFFFAOYSA-N")
TOLUENE = ("toluene", "C7H8", "YXFVVABEGXRONW-UHFFFAOYSA-N")


def write_papers(folder, compound, T, p_kPa, *factors):
    """One of vapour pressures, and one of densities for each factor. All come from CoolProp."""
    folder.mkdir()
    boiling = zip(T, PropsSI("P", "T", T, "Q", 0, compound[0]) / 1e3, strict=True)
    label, phases = "Vapor or sublimation pressure, kPa", ("Liquid", "Gas")
    (folder / "line.xml").write_text(record(label, boiling, phases, compound=compound, std=0.05))
    for number, factor in enumerate(factors):
        rho = factor * PropsSI("D", "T", T + number, "P", 1e3 * p_kPa, compound[0])
        states = zip(T + number, p_kPa, rho.round(2), strict=True)
        text = paper(states, f"Author{number}, A.", compound=compound, std=0.2)
        (folder / f"{number}.xml").write_text(text)


@pytest.mark.slow
def test_measurements_judge_a_poor_look_alike(tmp_path):
    project = Checkout(tmp_path / "acetone")
    write_papers(tmp_path / "papers", ACETONE, np.linspace(280, 325, 10), np.full(10, 200), 1, 1)
    run_command("add", project.path, tmp_path / "papers", "--fluid", "acetone")
    project.edit("raw_data/datasets.yaml", "kind: reference", "kind: reference\n  like: Propane")
    printed = " ".join(project.snakemake().split())
    assert "Median deviation of all measured values" in printed
    assert "misses its own papers" not in printed
    assert not project.table("compare/agreement").set_aside.any()
    assert project.table("export/status").exported[0]
    own = sf6eos.load(project.results).state(T=[298.15, 400], p=[2e5, 2e7], uncertainty=True)
    truth = PropsSI("D", "T", own.T_K.to_numpy(), "P", own.p_Pa.to_numpy(), "Acetone")
    assert own.rho_kg_m3[0] == close(truth[0], 3e-4)
    assert abs(own.rho_kg_m3[1] - truth[1]) < 2 * own.rho_std_kg_m3[1] < 0.04 * truth[1]


@pytest.mark.slow
def test_the_range_follows_added_papers_and_a_misfit_comes_first(tmp_path, cli):
    """The two papers of densities contradict each other by 2 %."""
    project, table = Checkout(tmp_path / "toluene"), "results/tables/single_phase.parquet"
    run_command("run", project.path, table, "--fluid", "toluene")
    room = project.table("tables/single_phase").query("T_K == 298.15 and p_Pa == 101325")
    assert room.rho_kg_m3.item() == close(PropsSI("D", "T", 298.15, "P", 101325, "Toluene"), 3e-4)
    T, p = np.linspace(230, 320, 10), np.linspace(1e3, 9e4, 10)
    write_papers(tmp_path / "papers", TOLUENE, T, p, 0.99, 1.01)
    cli("add", project.path, tmp_path / "papers")
    warnings = project.snakemake(table).partition("Warning: ")[2]
    assert warnings.startswith("The equation misses its own papers: density")
    eos = sf6eos.load(project.results)
    assert (eos.fluid.range.T_min_K, eos.fluid.range.p_max_Pa) == (230, 90e6)
    state = "state", "--T", "300K", "--p", "1MPa", "--results", project.results
    assert "misses its own papers" in run_command(*state).stderr
