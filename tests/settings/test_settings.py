import errno
import runpy
from types import SimpleNamespace

import pandas as pd
import pytest
import yaml

from sf6eos.pipeline.job import Job
from sf6eos.data.ledger import read_ledger
from sf6eos.errors import InputError
from sf6eos.pipeline.lock import claim
from sf6eos.properties.tables import grid_batches
from sf6eos.settings.config import config_of
from support import ROOT, close

ENTRY = "mine:\n  file: a.csv\n  kind: saturation\n  origin: measured\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ENTRY.replace("origin", "orign"), "mine: unknown key 'orign'; did you mean 'origin'"),
        (ENTRY.replace("saturation", "saturated"), "mine: its kind must be one of"),
        (ENTRY.replace("saturation", "meniscus"), "the key 'cell' is needed"),
        (ENTRY + ENTRY, "line 5, column 1: found duplicate key .mine."),
        (ENTRY + "  replaces: [standin]\n", "'standin' is not one of"),
        (ENTRY + "  exclude: [{rows: [3]}]\n", "mine.exclude.0.reason: it is needed"),
        (ENTRY + "  citation: a: b\n", "line 5"),
        (ENTRY, "a.csv does not exist"),
        ("a: &a [*a, *a]\n", "a: an entry holds keys"),
        ("", "top level"),
    ],
)
def test_ledger_mistakes(tmp_path, text, message):
    (tmp_path / "datasets.yaml").write_text(text)
    with pytest.raises(InputError, match=message):
        read_ledger(tmp_path / "datasets.yaml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1251"])
def test_a_ledger_saved_on_windows(tmp_path, encoding):
    (tmp_path / "datasets.yaml").write_text(
        ENTRY + "  citation: Журнал опытов\n", encoding, newline="\r\n"
    )
    assert read_ledger(tmp_path / "datasets.yaml", check_files=False)[0].citation == "Журнал опытов"


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"tabels": {}}, "did you mean 'tables'"),
        ({"unified": {"gamma_pus": 1}}, "unified: unknown key 'gamma_pus'"),
        ({"tables": {"single_phase": {"T_K": {"steps": 2}}}}, "did you mean 'step'"),
        ({"tables": {"zero": "NIST"}}, "tables.zero"),
        ({"tables": {"single_phase": {"T_K": {"stop": 100}}}}, "below start"),
        ({"tables": {"single_phase": {"T_K": {"step": "1e-6"}}}}, "above the limit"),
        (
            {"tables": {"single_phase": {"T_K": [300, -1]}}},
            "T_K: its values must be greater than 0",
        ),
        ({"tables": {"single_phase": {"T_K": [300], "tau": [0]}}}, "either T_K or tau"),
        (
            {"tables": {"isochores": {"tau": {"start": -1, "stop": 1, "count": 9, "log": True}}}},
            "one side of zero",
        ),
        ({"unified": {"ridge": float("nan")}}, "unified.ridge: it must be a finite number"),
    ],
)
def test_config_mistakes(given, message):
    with pytest.raises(InputError, match=message):
        config_of(given)


def test_a_partial_config_takes_the_shipped_defaults():
    config = config_of({"tables": {"single_phase": {"p_MPa": [1, 2]}}})
    assert config.tables.single_phase.rows == 2 * 403


@pytest.mark.parametrize("fluid", ["SF6", "CO2"])
def test_an_axis_of_tau_takes_the_place_of_the_temperatures(eos, fluid):
    axes = {"tau": {"start": -1e-3, "stop": -1e-7, "count": 5, "log": True}, "rho_kg_m3": [1, 742]}
    config = config_of({"fluid": fluid, "tables": {"critical_region": axes}})
    assert config_of(config.model_dump()) == config
    (table,) = grid_batches(eos, "critical_region", config.tables, 0)
    assert table["tau"].to_pylist()[::2] == close([-1e-3, -1e-4, -1e-5, -1e-6, -1e-7])
    assert table["phase"].to_pylist() == ["gas", "two_phase"] * 5


def test_read_uses_the_ledger_beside_the_file_and_keeps_text_as_text(cli, tmp_path):
    (tmp_path / "a.csv").write_text("T_K,p\n300,2.4\n")
    (tmp_path / "datasets.yaml").write_text(
        ENTRY + "  columns: {p: {unit: MPa}}\n  exclude: [{rows: [2], reason: '=1+1'}]\n"
    )
    assert (
        cli("read", tmp_path / "a.csv").splitlines()[1]
        == "vapour_pressure,300.0,2400000.0,2400000.0,,,,,,Pa,'=1+1"
    )


def test_the_standins_are_what_their_script_makes(tmp_path):
    runpy.run_path(str(ROOT / "raw_data" / "make_standins.py"))["main"](tmp_path)
    assert len(pd.read_csv(tmp_path / "standin_pvt.csv")) == 555
    for name in ("pvt", "saturation", "wide_range"):
        made, kept = (
            pd.read_csv(folder / f"standin_{name}.csv") for folder in (tmp_path, ROOT / "raw_data")
        )
        pd.testing.assert_frame_equal(made, kept, rtol=1e-7)


def test_the_advice_for_a_height_without_a_cell_is_a_valid_ledger_entry(cli, tmp_path):
    (tmp_path / "a.csv").write_text("T_K,h_mm\n318,1\n")
    advice = cli("read", tmp_path / "a.csv", "--kind", "meniscus", status=2).splitlines()[-1]
    (tmp_path / "datasets.yaml").write_text(ENTRY.replace("saturation", "meniscus") + advice)
    assert "meniscus_height,318.0,,0.2," in cli("read", tmp_path / "a.csv")


def test_the_examples_in_the_shipped_config_are_valid():
    text = (ROOT / "config" / "config.yaml").read_text(encoding="utf-8")
    examples = yaml.safe_load(text.partition("\n#\n")[2].replace("# ", ""))
    assert config_of(examples).tables.zero == "IIR"


def test_a_folder_that_cannot_be_locked_gives_a_warning(tmp_path, monkeypatch, capsys):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr("fcntl.flock", refuse)
    claim(tmp_path)
    assert "cannot be locked" in capsys.readouterr().err


def test_the_conda_file_holds_the_pins_itself():
    """Snakemake copies it away from its folder."""
    text = (ROOT / "envs" / "requirements.txt").read_text()
    pins = [line for line in text.splitlines() if not line.startswith("#")]
    environment = yaml.safe_load((ROOT / "envs" / "environment.yaml").read_text())
    assert environment["dependencies"][-1] == {"pip": pins}


def test_a_job_cannot_use_a_section_that_its_rule_does_not_name():
    given = config_of({"outlier_limit": 4}).model_dump()
    params = SimpleNamespace(settings={"outlier_limit": 4})
    config = Job(SimpleNamespace(config=given, input={}, output=[], params=params)).config
    assert config.outlier_limit == 4
    with pytest.raises(AttributeError, match="unified"):
        assert config.unified.ridge


def test_a_config_of_an_earlier_version_opens():
    stored = {"binodal": {"alpha": "0.11"}, "unified": {"terms": "null"}, "tables": None}
    config = config_of(stored | {"prior_variance": "auto"})
    assert (config.coexistence.alpha, config.unified.terms) == (0.11, None)
    assert config_of(config.model_dump()) == config
