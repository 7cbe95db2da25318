"""The artifacts of a run, as the chapters see them."""

from collections import ChainMap
from collections.abc import Iterable, Iterator
from functools import cached_property
from importlib import import_module
from pathlib import Path

import pandas as pd

from sf6eos.data.compounds import is_sf6
from sf6eos.errors import DomainError, Sf6eosError
from sf6eos.fitting.results import parameters_of
from sf6eos.models.coexistence_curve import CoexistenceCurve
from sf6eos.properties.equation import Equation
from sf6eos.properties.storage import load_fit
from sf6eos.report.catalogue import chapter_modules, chapters_for
from sf6eos.report.content import NOT_AVAILABLE, Figure, Stored, Table
from sf6eos.settings.config import Config
from sf6eos.storage.artifacts import read_artifact


class Run:
    """Only the files in `paths` can be read, so a chapter's recorded inputs are complete."""

    def __init__(self, paths: Iterable[str], config: Config) -> None:
        self._paths = {f"{path.parent.name}/{path.stem}": path for path in map(Path, paths)}
        self._frames: dict[str, pd.DataFrame] = {}
        self.config = config

    def __getitem__(self, name: str) -> pd.DataFrame:
        """By folder and name, as in "binodal/residuals"."""
        if name not in self._frames:
            self._frames[name] = read_artifact(self._paths[name])
        return self._frames[name]

    def get(self, name: str) -> pd.DataFrame | None:
        return self[name] if name in self._paths else None

    def keep(self, name: str, frame: pd.DataFrame) -> None:
        """For the later chapters of the same job."""
        self._frames[name] = frame

    @cached_property
    def eos(self) -> Equation:
        return load_fit(self._paths["unified/parameters"].parent, self.config.tables.zero)

    @property
    def is_sf6(self) -> bool:
        return is_sf6(self.config.fluid)

    @property
    def is_estimate(self) -> bool:
        return not self.is_sf6 and bool(self.eos.fluid.estimate)

    @property
    def reference_name(self) -> str:
        """As it stands in a sentence."""
        return "GW" if self.is_sf6 else f"the {self.eos.fluid.reference.label}"

    @cached_property
    def titles(self) -> dict[str, str]:
        """Of the data sets, by ledger key."""
        datasets = self["ingest/datasets"]
        return dict(zip(datasets.dataset, datasets.title, strict=True))

    def parameters(self, model: str, variant: str) -> dict[str, float]:
        status = self[f"{model}/status"].set_index("variant")
        if not status.fitted[variant]:
            raise DomainError(f"{model} ({variant}) could not be fitted: {status.reason[variant]}")
        return parameters_of(self[f"{model}/parameters"], variant)

    def residuals(self, model: str, variant: str) -> pd.DataFrame:
        self.parameters(model, variant)
        table = self[f"{model}/residuals"]
        return table[table.variant == variant]

    def fitted_variants(self, model: str) -> list[str]:
        return list(self[f"{model}/status"].query("fitted").variant)

    def curve(self, variant: str) -> CoexistenceCurve:
        form = next((f for f in ("equation1", "rectilinear") if variant.startswith(f)), "full")
        return CoexistenceCurve(self.parameters("binodal", variant), form)

    def reference(self, table: str, purpose: str) -> pd.DataFrame:
        frame = self[f"compare/reference_{table}"]
        return frame[frame.purpose == purpose].reset_index(drop=True)


def build_chapter(name: str, run: Run) -> Iterator[tuple[str, Stored]]:
    """An item that these data do not allow says so in its place."""
    builders = ChainMap(*(vars(import_module(module)) for module in chapter_modules(name)))
    for item in chapters_for(run.is_sf6, run.is_estimate)[name].items:
        try:
            content = builders[item.name](run)
        except Sf6eosError as error:
            content = (Figure if item.is_figure else Table)(f"{NOT_AVAILABLE}: {error}.")
        stored = content.stored()
        run.keep(f"compare/{item.name}", stored[0])
        yield item.name, stored
