"""What several test modules share."""

import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from sf6eos.data.files import sha256
from sf6eos.data.ledger import Dataset
from sf6eos.data.observations import read_dataset
from sf6eos.fitting.terms.refinement import own_terms
from sf6eos.properties.equation import Equation
from sf6eos.reference.description import describe
from sf6eos.reference.estimate import describe_estimate
from sf6eos.reference.values import prior_alone
from sf6eos.settings.config import Config

ROOT = Path(__file__).resolve().parents[1]
# Other people's files, which the project may not carry. Tests that need them skip without them.
OUTSIDE_DATA = ROOT.parent / "shared" / "data"
needs_outside_data = pytest.mark.skipif(not OUTSIDE_DATA.is_dir(), reason="no outside data")
MINE = pd.DataFrame({"dataset": ["mine"], "title": "mine", "file_title": "Excess densities"})


def close(expected, rel=1e-8, abs=0):
    return pytest.approx(expected, rel=rel, abs=abs)


def measured(rows, factor=1.0, relative=2e-4, name="mine", seed=0):
    """These observations as a measured set: times `factor`, with noise of the size it states."""
    noise = relative * np.random.default_rng(seed).normal(size=len(rows))
    value = rows.value * factor * (1 + noise)
    rho = value.where(rows.quantity == "density")
    return rows.assign(
        dataset=name, origin="measured", value=value, rho_kg_m3=rho, uncertainty=relative * value
    )


def shift(result, eos, rows):
    """The mean relative change of density from `eos` to a fit, at the states of these rows."""
    state = {"T": rows.T_K.to_numpy(), "p": rows.p_Pa.to_numpy()}
    return (
        Equation(result.model).state(**state).rho_kg_m3 / eos.state(**state).rho_kg_m3 - 1
    ).mean()


def read(folder, content, kind="single_phase", encoding="utf-8", fluid=None, **entry):
    """The observations and the reading of a file with this content."""
    path = folder / "data.txt"
    path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
    return read_dataset(Dataset("mine", path, kind, **entry), fluid)


def run_command(*arguments):
    """`sf6eos` in a process of its own, which must succeed."""
    command = [sys.executable, "-m", "sf6eos", *arguments]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-4000:]
    return done


class Checkout:
    """A copy of the repository, with its own library, in which the pipeline is run."""

    def __init__(self, path):
        self.path, self.results = path, path / "results"

    @classmethod
    def create(cls, path):
        for part in ("config", "envs", "profiles", "raw_data", "rules", "workflow"):
            shutil.copytree(ROOT / part, path / part)
        shutil.copy(ROOT / "Snakefile", path)
        return cls(path)

    def copy(self, path):
        return Checkout(shutil.copytree(self.path, path))

    def command(self, *options):
        return [
            sys.executable,
            "-m",
            "snakemake",
            *options,
            *([] if "--cores" in options else ["--cores", "4"]),
        ]

    def snakemake(self, *options, succeeds=True):
        done = subprocess.run(self.command(*options), cwd=self.path, capture_output=True, text=True)
        output = done.stdout + done.stderr
        assert (done.returncode == 0) == succeeds, output[-4000:]
        return output

    def planned(self, *options):
        """The rules that a run would execute."""
        lines = self.snakemake("--dry-run", *options).splitlines()
        return {
            line.split()[1].rstrip(":")
            for line in lines
            if line.startswith(("rule ", "localrule "))
        }

    def edit(self, name, old, new):
        text = (self.path / name).read_text(encoding="utf-8")
        assert old in text
        (self.path / name).write_text(text.replace(old, new, 1), encoding="utf-8")

    def append(self, name, text):
        with (self.path / name).open("a", encoding="utf-8") as stream:
            stream.write(text)

    def table(self, name):
        return pd.read_parquet(self.results / f"{name}.parquet")

    def digests(self):
        """Of all that a run writes, but its logs and hidden notes."""
        paths = (p for p in self.results.rglob("[!.]*") if p.is_file() and p.suffix != ".log")
        return {str(p.relative_to(self.results)): sha256(p) for p in paths}

    def contents(self, pattern):
        return {p.relative_to(self.results): p.read_bytes() for p in self.results.glob(pattern)}


@cache
def refined(name, like=None):
    """A fluid's prior, the terms that are refined on it, and the fluid."""
    fluid = describe_estimate(name, like, {}, {}) if like else describe(name)
    prior = prior_alone(fluid)
    return prior, *own_terms(prior.observations, prior.datasets, Config(), fluid)
