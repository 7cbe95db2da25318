"""A user adds a second cell and isochores to SF6. Their values are calculated, with noise."""

import numpy as np
import pandas as pd
import pytest

from made_up import isochores, second_cell
from sf6eos.errors import InputError
from support import close, read

CELL = {"diameter": "12 mm", "dead_volume_fraction": 0.02, "density_offset": 0.015}
HEIGHTS = "Tc-T/mK,h/mm\n100,0.6\n"


@pytest.mark.parametrize("key", ["meniscus_height", "height"])
def test_the_uncertainty_of_a_height_may_be_a_length(tmp_path, key):
    rows = read(tmp_path, HEIGHTS, "meniscus", cell=CELL, uncertainty={key: "0.006 mm"})[0]
    assert rows[["value", "uncertainty"]].to_numpy().tolist() == [close([0.1, 0.001])]
    with pytest.raises(InputError, match="a length needs the cell's diameter"):
        cell = CELL | {"diameter": None}
        read(tmp_path, "Tc-T/mK,y\n100,0.1\n", "meniscus", cell=cell, uncertainty={key: "6 um"})


@pytest.mark.slow
def test_add_writes_a_cell_to_fill_in_and_the_run_shows_and_judges_both_sets(
    project, shipped, eos, tmp_path, cli
):
    heights = second_cell(shipped, eos)[0].query("dataset == 'mine'")
    in_mm = 6 * (heights.value + 0.004 * (heights.row == 0))  # the nearest is 8 sigma too high
    table = pd.DataFrame({"Tc-T/mK": 1e3 * heights.below_Tc_K, "h/mm": in_mm})
    table.to_csv(tmp_path / "cell.csv", index=False)
    said = cli("add", project.path, tmp_path / "cell.csv", "--kind", "meniscus")
    assert "fill in the cell of the entry cell" in said
    assert "fill in cell.dead_volume_fraction and" in project.snakemake(succeeds=False)
    for key, value in CELL.items():
        project.edit("raw_data/datasets.yaml", f"{key}: null", f"{key}: {value}")
    project.append("raw_data/datasets.yaml", "  uncertainty: {meniscus_height: 0.003 mm}\n")
    table, is_two = isochores(eos)
    table = table.assign(phase=np.where(is_two, "two-phase", "one-phase"))
    table.loc[0, "phase"] = "one-phase"
    table.to_csv(project.path / "raw_data" / "cv.csv", index=False)
    entry = "cv: {file: cv.csv, kind: single_phase, origin: measured, uncertainty: {cv: 0.5 %}}\n"
    project.append("raw_data/datasets.yaml", entry)
    printed = " ".join(project.snakemake().split())

    assert "The equation misses the meniscus height of “cell”" in printed
    assert "Check that height and its temperature" in printed
    for quantity in ("meniscus height", "critical temperature", "critical density"):
        assert quantity in printed.partition("Agreement:")[2].partition("Warning")[0]
    assert project.table("compare/meniscus_band").panel.nunique() == 2
    for name in ("isochores_by_temperature", "isochores_by_distance"):
        figure = project.table(f"compare/{name}")
        assert figure.panel.nunique() == 3
        assert figure.series.value_counts()[["measured", "not fitted"]].sum() == len(table)
        assert np.isfinite(figure.query("series.str.contains('classical')").y).mean() > 0.9
    statistics = project.table("compare/set_statistics").set_index("dataset").loc["cv"]
    assert statistics.set_aside >= 1
    assert abs(statistics.bias) < 0.3
