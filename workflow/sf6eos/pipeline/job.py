"""What every workflow script does around its one call to the library."""

import gc
import logging
import os
import sys
from functools import cached_property
from pathlib import Path
from types import TracebackType
from typing import Any

import pandas as pd

from sf6eos.data.artifacts import Metadata, read_artifact, read_metadata, write_artifact
from sf6eos.data.files import sha256
from sf6eos.errors import Sf6eosError
from sf6eos.pipeline.dependencies import code_name

log = logging.getLogger("sf6eos")
# Inputs that are not data: library code, and temporary pieces of the output itself.
_UNRECORDED = ("code", "parts")


def relative(path: str | Path) -> str:
    return Path(os.path.relpath(path)).as_posix()


def count_origins(*tables: pd.DataFrame) -> dict[str, int]:
    origins = ("measured", "calculated")
    return {name: sum(int((table.origin == name).sum()) for table in tables) for name in origins}


class Job:
    """Wraps the `snakemake` object of a script: logs, reads inputs and writes artifacts.

    An artifact rests on the same observations as the job's first input, unless the script sets
    `observations` itself.
    """

    def __init__(self, context: Any) -> None:
        self._context = context
        self.input, self.output, self.wildcards = context.input, context.output, context.wildcards
        self.settings: dict[str, Any] = context.params.get("settings", {})
        self.observations: dict[str, int] | None = None

    def __enter__(self) -> "Job":
        gc.freeze()  # spares the collector, and the exit, a walk through all that was imported
        Path(self._context.log[0]).parent.mkdir(parents=True, exist_ok=True)
        to_file = logging.FileHandler(self._context.log[0], "w", encoding="utf-8")
        to_file.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
        to_terminal = logging.StreamHandler()
        to_terminal.setLevel(logging.WARNING)
        to_terminal.setFormatter(logging.Formatter("sf6eos: %(message)s"))
        log.handlers, log.propagate = [to_file, to_terminal], False
        log.setLevel(logging.INFO)
        return self

    def __exit__(
        self, kind: object, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        if error is not None:
            named = isinstance(error, Sf6eosError)
            log.error("%s: %s", type(error).__name__, error, exc_info=None if named else error)
            sys.exit(1)

    def read(self, name: str) -> pd.DataFrame:
        return read_artifact(self.input[name])

    def folder(self, name: str) -> Path:
        """The folder of the files that make up an input."""
        return Path(self.input[name][0]).parent

    @cached_property
    def sources(self) -> list[str]:
        skipped = {path for name in _UNRECORDED for path in self.input.get(name, [])}
        return list(dict.fromkeys(path for path in self.input if path not in skipped))

    @cached_property
    def _provenance(self) -> Metadata:
        return {
            "rule": self._context.rule,
            "results_folder": relative(self._context.config["results"]),
            "inputs": {relative(path): sha256(path) for path in self.sources},
            "code": dict(sorted((code_name(path), sha256(path)) for path in self.input["code"])),
            "settings": self.settings,
        }

    def metadata(self, **extra: Any) -> Metadata:
        inherited = (read_metadata(path)["observations"] for path in self.sources)
        counts = self.observations or next(inherited, count_origins())
        return self._provenance | {"observations": counts} | extra

    def write(self, name: str, frame: pd.DataFrame, **extra: Any) -> None:
        write_artifact(frame, self.output[name], self.metadata(**extra))
        log.info("wrote %d rows to %s", len(frame), self.output[name])

    def write_fit(self, tables: dict[str, pd.DataFrame]) -> None:
        """Write a fit's tables, and say aloud what it set aside or could not fit."""
        for name, frame in tables.items():
            self.write(name, frame)
        residuals = tables["residuals"]
        outliers = residuals[residuals.reason == "outlier"].drop_duplicates(["dataset", "row"])
        for dataset, rows in outliers.groupby("dataset").row:
            listed = ", ".join(map(str, rows.head(20))) + (", ..." if len(rows) > 20 else "")
            log.warning("%s set aside outliers in %s, rows %s", self._context.rule, dataset, listed)
        if "status" in tables:
            for failed in tables["status"].query("not fitted").itertuples():
                log.warning("variant %s could not be fitted: %s", failed.variant, failed.reason)
