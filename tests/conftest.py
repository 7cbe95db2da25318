import fcntl
import os

import numpy as np
import pandas as pd
import pytest
from hypothesis import settings

import sf6eos
from sf6eos.cli.main import main
from sf6eos.data.ledger import read_ledger
from sf6eos.data.observations import ingest
from sf6eos.fitting.both_fits import fit_both
from sf6eos.fitting.coexistence.fit import fit_as_configured
from sf6eos.fitting.conditions.stability import check_stability
from sf6eos.fitting.terms.file import DEFAULT_TERMS, read_form
from sf6eos.fluid import SF6
from sf6eos.models.unified import UnifiedModel
from sf6eos.settings.config import Config
from support import ROOT, Checkout

settings.register_profile("seeded", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def eos():
    return sf6eos.load()


@pytest.fixture(scope="session")
def check_model():
    """The 48-term equation for which check values exist in 50-digit arithmetic."""
    path = ROOT / "tests" / "fixtures" / "check_terms.csv"
    coefficients = pd.concat(
        [pd.Series([22.134942405675922, -42.064863980549134]), pd.read_csv(path).n]
    )
    return UnifiedModel(read_form(path), 318.7094, 741.66, 1.596, coefficients.to_numpy())


@pytest.fixture(scope="session")
def config():
    return Config()


@pytest.fixture(scope="session")
def shipped():
    return ingest(read_ledger(ROOT / "raw_data" / "datasets.yaml"), "SF6")


@pytest.fixture(scope="session")
def curve(shipped):
    fitted = shipped.observations.query("role == 'fit'")
    return fit_as_configured(fitted, shipped.datasets, Config()).critical_inputs.curve


@pytest.fixture(scope="session")
def fit(shipped):
    """Run both fits on a table of observations; return the unified one and its tables."""

    def run(table, terms=DEFAULT_TERMS, prior_variance="auto", **settings):
        table = table.reset_index(drop=True).query("role == 'fit'")
        own = Config(prior_variance=prior_variance, unified=settings)
        fits = fit_both(table, shipped.datasets, read_form(terms), own, SF6)
        check_stability(fits.unified.model)
        return fits.unified, fits.tables()

    return run


@pytest.fixture(scope="session")
def densities(shipped, eos):
    """Observations of the bundled equation's densities at given states."""
    template = shipped.observations.query("dataset == 'standin_pvt'").head(1)

    def at(T, p):
        states = eos.state(T=T, p=p)
        rows = template.iloc[[0] * len(states)].reset_index(drop=True)
        return rows.assign(
            row=rows.index + 2, T_K=states.T_K, p_Pa=states.p_Pa, value=states.rho_kg_m3
        )

    return at


@pytest.fixture(scope="session")
def liquid(densities):
    return densities(*np.meshgrid(np.linspace(240, 300, 9), [3e6, 5e6, 7e6, 9e6, 11e6]))


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """One default run, in a folder with a space and Cyrillic letters. Tests only read it."""
    base = tmp_path_factory.getbasetemp()
    folder = base.parent if os.getenv("PYTEST_XDIST_WORKER") else base  # one for all workers
    checkout, printed = Checkout(folder / "мой проект"), folder / "printed.txt"
    with (folder / "run.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not printed.exists():
            printed.write_text(Checkout.create(checkout.path).snakemake(), encoding="utf-8")
    checkout.output = printed.read_text(encoding="utf-8")
    return checkout


@pytest.fixture
def project(finished, tmp_path):
    """A copy of the finished run, to change."""
    return finished.copy(tmp_path / "project")


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Run the command line; return all that it printed, or stdout alone on success."""
    monkeypatch.chdir(tmp_path)  # or a command would answer from the checkout's own run

    def run(*arguments, status=0):
        try:
            code = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code
        printed = capsys.readouterr()
        assert code == status, printed
        return printed.out + (printed.err if status else "")

    return run
