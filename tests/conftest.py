import pandas as pd
import pytest
from hypothesis import settings

import sf6eos
from sf6eos.cli.main import main
from sf6eos.data.ledger import read_ledger
from sf6eos.data.observations import ingest
from sf6eos.fitting.terms_file import read_form
from sf6eos.models.unified import UnifiedModel
from sf6eos.pipeline.config import complete_config
from support import ROOT, Checkout

settings.register_profile("seeded", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def eos():
    return sf6eos.load()


@pytest.fixture(scope="session")
def check_model():
    """The 48-term equation for which check values exist in 50-digit arithmetic."""
    path = ROOT / "tests" / "data" / "check_terms.csv"
    coefficients = pd.concat(
        [pd.Series([22.134942405675922, -42.064863980549134]), pd.read_csv(path).n]
    )
    return UnifiedModel(read_form(path), 318.7094, 741.66, 1.596, coefficients.to_numpy())


@pytest.fixture(scope="session")
def config():
    return complete_config({})


@pytest.fixture(scope="session")
def shipped():
    return ingest(read_ledger(ROOT / "raw_data" / "datasets.yaml"), "SF6")


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """One default run, in a folder with a space and Cyrillic letters. Tests only read it."""
    checkout = Checkout.create(tmp_path_factory.mktemp("run") / "мой проект")
    checkout.snakemake()
    return checkout


@pytest.fixture
def project(finished, tmp_path):
    """A copy of the finished run, to change."""
    return finished.copy(tmp_path / "project")


@pytest.fixture
def cli(capsys):
    """Run the command line; return all that it printed, or stdout alone on success."""

    def run(*arguments, status=0):
        try:
            code = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code
        printed = capsys.readouterr()
        assert code == status, printed
        return printed.out + (printed.err if status else "")

    return run
