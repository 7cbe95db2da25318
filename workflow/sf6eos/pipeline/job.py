"""What every workflow script does around its one call to the library."""

from __future__ import annotations

import gc
import logging
import os
import sys
import time
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from sf6eos.data.compounds import is_sf6
from sf6eos.data.files import sha256
from sf6eos.errors import InputError, Sf6eosError
from sf6eos.fluid import SF6, Fluid
from sf6eos.pipeline.dependencies import code_files, code_name
from sf6eos.pipeline.failures import CANNOT_WRITE
from sf6eos.pipeline.lock import join_run
from sf6eos.pipeline.rule_settings import recorded_config
from sf6eos.storage.artifacts import (
    Metadata,
    read_artifact,
    read_metadata,
    write_artifact,
    write_stream,
)
from sf6eos.version import IMPORTED_AT
from sf6eos.words import some

if TYPE_CHECKING:
    import pandas as pd

    from sf6eos.data.ledger import Dataset

log = logging.getLogger("sf6eos")
# Inputs that are not data: library code, temporary pieces of the output itself, and the marker
# of a stale job.
_UNRECORDED = ("code", "parts", "stale")
_LISTED_ROWS, _LISTED_SETS = 20, 2
# Under this key the Snakefile tells the jobs which files and overrides made the config.
SOURCES_KEY = "config_sources"

# Imports and figures make objects so fast that collecting after every 700 costs a tenth of a job.
# So scripts import this module first.
gc.set_threshold(50_000)


def relative(path: str | Path) -> str:
    return Path(os.path.relpath(path)).as_posix()


def no_reference(fluid: str) -> str:
    return (
        f"the ledger has no reference for {fluid}, so its ideal gas and range are not known, and "
        "the run ends after the coexistence fit. To go on, add to the ledger "
        "reference: {kind: reference, origin: calculated}, with like: auto if CoolProp does not "
        "have the fluid"
    )


def count_origins(*tables: pd.DataFrame) -> dict[str, int]:
    origins = ("measured", "calculated")
    return {name: sum(int((table.origin == name).sum()) for table in tables) for name in origins}


def _code_hash(path: str) -> str:
    """Empty, and so stale, if the file was saved while this process was importing the library."""
    digest = sha256(path)
    return "" if IMPORTED_AT <= os.stat(path).st_ctime <= time.time() else digest


class Job:
    """Wraps the `snakemake` object of a script: logs, reads inputs and writes artifacts.

    An artifact rests on the same observations as the job's first input, unless the script sets
    `observations` itself. Its recorded code is the script with all that it imports, and any
    `modules` or `scripts` that the rule names among its params.
    """

    def __init__(self, context: Any) -> None:
        self._context = context
        self.input, self.output, self.wildcards = context.input, context.output, context.wildcards
        self.settings: dict[str, Any] = context.params.get("settings", {})
        self.config = recorded_config(context.rule, self.settings)
        self.observations: dict[str, int] | None = None
        self._provenance: Metadata = {}

    def __enter__(self) -> Job:
        gc.freeze()  # spares the collector, and the exit, a walk through all that was imported
        Path(self._context.log[0]).parent.mkdir(parents=True, exist_ok=True)
        to_file = logging.FileHandler(self._context.log[0], "w", encoding="utf-8")
        to_file.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
        log.handlers, log.propagate = [to_file], False
        log.setLevel(logging.INFO)
        logging.raiseExceptions = False  # on a full disk, the run names the cause
        join_run(Path(self._context.config["results"]))
        self._provenance = self._hashed_now()  # what is saved later did not make the results
        log.info("started")
        return self

    def __exit__(
        self, kind: object, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        if error is not None:
            named = isinstance(error, Sf6eosError) or getattr(error, "errno", 0) in CANNOT_WRITE
            log.error("%s: %s", type(error).__name__, error, exc_info=None if named else error)
            sys.exit(1)

    def read(self, name: str, compact: bool = False) -> pd.DataFrame:
        return read_artifact(self.input[name], compact)

    def reading(self, entries: list[Dataset]) -> list[Dataset]:
        """Records the files of these ledger entries as inputs. The ledger may have changed since
        the run was planned, so the rule's own list need not have them."""
        inputs = self._provenance["inputs"]
        for path in (relative(entry.path) for entry in entries if not entry.is_reference):
            inputs[path] = inputs.get(path) or sha256(path)
        return entries

    def read_if_any(self, name: str) -> pd.DataFrame | None:
        """An input that is a list of one artifact, or of none."""
        return next(map(read_artifact, self.input[name]), None)

    def folder(self, name: str) -> Path:
        """The folder of the files that make up an input."""
        return Path(self.input[name][0]).parent

    @cached_property
    def fluid(self) -> Fluid:
        """As the input `reference` describes it. Without one, only SF6 is known."""
        if described := self.input.get("reference"):
            return Fluid.from_record(read_metadata(described[0])["fluid"])
        if not is_sf6(name := self.config.fluid):
            raise InputError(no_reference(name))
        return SF6.within(self.config.range)

    @cached_property
    def sources(self) -> list[str]:
        skipped = {path for name in _UNRECORDED for path in self.input.get(name, [])}
        return list(dict.fromkeys(path for path in self.input if path not in skipped))

    def _code(self) -> Iterable[str]:
        if listed := self.input.get("code"):
            return list(listed)
        params, own = self._context.params, Path(str(sys.modules["__main__"].__file__)).stem
        others = (path for script in params.get("scripts", []) for path in code_files(script))
        return {*code_files(own, *params.get("modules", [])), *others}

    def _hashed_now(self) -> Metadata:
        config = self._context.config
        return {
            "rule": self._context.rule,
            "results_folder": relative(config["results"]),
            "inputs": {relative(path): sha256(path) for path in self.sources},
            "code": dict(sorted((code_name(path), _code_hash(path)) for path in self._code())),
            "settings": self.settings,
            "outputs": sorted(
                os.path.relpath(path, config["results"])
                for path in self.output
                if path.endswith(".parquet")
            ),
            "config": config.get(SOURCES_KEY, {"files": [], "overrides": {}}),
        }

    def metadata(self, **extra: Any) -> Metadata:
        artifacts = (path for path in self.sources if path.endswith(".parquet"))
        inherited = (read_metadata(path)["observations"] for path in artifacts)
        counts = self.observations or next(inherited, count_origins())
        return (self._provenance or self._hashed_now()) | {"observations": counts} | extra

    def write(self, name: str, frame: pd.DataFrame, **extra: Any) -> None:
        write_artifact(frame, self.output[name], self.metadata(**extra))
        log.info("wrote %d rows to %s", len(frame), self.output[name])

    def _write_hashes(self, path: str, hashes: dict[str, str], **extra: Any) -> None:
        table = pa.table({"file": list(hashes), "sha256": list(hashes.values())})
        write_stream([table], path, lambda: self.metadata(**extra))

    def write_list(self, name: str, hashes: dict[str, str], **extra: Any) -> None:
        """An artifact that lists files with their hashes."""
        self._write_hashes(self.output[name], hashes, **extra)

    def vouch_for(self, products: Iterable[str], record: str) -> None:
        """Pages and pictures cannot say where they came from, so the artifact `record` does."""
        folder = Path(record).parent
        twins = {Path(path).relative_to(folder).as_posix(): sha256(path) for path in products}
        self._write_hashes(record, twins, twin=twins)

    def write_record(self) -> None:
        """The output `record`, for all the others."""
        record = self.output.record
        self.vouch_for([path for path in self.output if path != record], record)

    def write_model(self, model: str, tables: dict[str, pd.DataFrame]) -> None:
        """Write the tables of a paper's model, and say which variants could not be fitted."""
        for name, frame in tables.items():
            self.write(f"{model}_{name}", frame)
        for failed in tables["status"].query("not fitted").itertuples():
            log.warning("variant %s could not be fitted: %s", failed.variant, failed.reason)

    def write_fit(self, tables: dict[str, pd.DataFrame], **extra: Any) -> None:
        """Write a fit's tables, and say which outliers it set aside."""
        for name, frame in tables.items():
            self.write(name, frame, **extra)
        residuals, rule = tables["residuals"], self._context.rule
        outliers = residuals[residuals.reason == "outlier"].drop_duplicates(["dataset", "row"])
        is_brief = (sets := outliers.dataset.nunique()) <= _LISTED_SETS
        for dataset, rows in outliers.groupby("dataset").row:
            listed = some(list(map(str, rows)), _LISTED_ROWS)
            say = log.warning if is_brief else log.info
            say("%s set aside outliers in %s, rows %s", rule, dataset, listed)
        if not is_brief:
            counts = rule, len(outliers), sets
            log.warning("%s set aside %d outliers in %d sets; its log lists them", *counts)
