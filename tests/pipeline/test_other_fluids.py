"""From `sf6eos run --fluid` to tables and a report."""

import json
import re
import shutil
import subprocess
import sys

import pandas as pd
import pytest

import sf6eos
from measured_fluid import deviations
from sf6eos.models.scaling import BETA
from support import OUTSIDE_DATA, Checkout, close, needs_outside_data, run_command
from ten_fluids import local_beta, mean_density_deviation


@pytest.mark.slow
def test_carbon_dioxide_from_its_reference_alone(tmp_path, cli):
    run_command("run", tmp_path, "--fluid", "CO2")
    results = tmp_path / "results"
    eos = sf6eos.load(results)
    assert mean_density_deviation(results) <= 0.02
    assert local_beta(eos) == close(BETA, 0, 0.005)
    assert list(eos.state(T=[220, 220, 500], p=[1e7, 6e7, 1e6]).phase) == [
        "liquid",
        "solid",
        "out_of_range",
    ]
    assert (
        pd.read_parquet(results / "tables" / "critical_region.parquet").T_K.between(300, 310).all()
    )
    for name in ("index.html", "tables.html"):
        text = re.sub(r'base64,[^"]*', "", (results / "report" / name).read_text(encoding="utf-8"))
        assert not re.findall("SF6|GW|Funke", text)
    state = ["state", "--T", "300K", "--p", "1MPa", "--results", str(results)]
    assert "no transport properties for CO2" in cli(*state, "--transport", status=2)
    assert "Problems: none" in cli("audit", results)
    code = (
        f"import sys; from sf6eos.cli.main import main; main({json.dumps(state)}); "
        "sys.exit('CoolProp' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)


@needs_outside_data
@pytest.mark.slow
def test_measurements_of_r236ea(tmp_path):
    run_command("run", tmp_path, "--fluid", "R236EA", "--dry-run")
    shutil.copy(
        OUTSIDE_DATA / "thermoml" / "s10765-007-0369-6.xml", tmp_path / "raw_data" / "a.xml"
    )
    project = Checkout(tmp_path)
    project.append(
        "raw_data/datasets.yaml", "gruzdev: {file: a.xml, kind: thermoml, origin: measured}\n"
    )
    assert "“gruzdev” disagrees with the calculated prior" in project.snakemake()
    table = deviations(project.results)
    limits = {
        "density": 0.25,
        "liquid_density": 0.25,
        "vapour_pressure": 0.2,
        "speed_of_sound": 0.3,
    }
    assert (table.sf6eos[list(limits)] <= pd.Series(limits)).all()
    assert (table["values"].sum(), table["sf6eos has none"].sum()) == (215, 0)
    assert table.unused.sum() < 21
    worst = project.table("compare/outliers").iloc[0]
    assert (worst.observed, worst.used) == (218.65, False)


@needs_outside_data
@pytest.mark.slow
def test_hexafluorobenzene_from_its_papers_to_coolprop(tmp_path, cli):
    record = OUTSIDE_DATA / "thermoml" / "s10765-006-0092-8.xml"
    run_command("run", tmp_path, "--fluid", "hexafluorobenzene", "--data", record)
    project = Checkout(tmp_path)
    liquid = project.table("fits/unified/residuals").query(
        "origin == 'measured' and quantity == 'liquid_density' and T_K < 0.99 * 516.66"
    )
    assert liquid.predicted.to_numpy() == close(liquid.observed.to_numpy(), 0.002)
    for name in ("index.html", "tables.html"):
        text = (project.results / "report" / name).read_text(encoding="utf-8")
        assert "rests on an estimate from" in text
        assert not re.findall("(?i)the reference", text)
    assert "estimate" in cli("state", "--T", "400K", "--p", "1MPa", "--results", project.results)
    assert not project.table("compare/summary").sentence.str.contains("CoolProp").any()
    (exported,) = json.loads((project.results / "export" / "coolprop.json").read_text())
    assert "TRANSPORT" not in exported
    assert exported["ANCILLARIES"].keys() == {"pS", "rhoL", "rhoV"}
    shutil.copy(record, tmp_path / "raw_data" / "again.xml")
    project.append(
        "raw_data/datasets.yaml", "again: {file: again.xml, kind: thermoml, origin: measured}"
    )
    assert project.planned() & {"fit_unified", "search_start"} == {"fit_unified"}
