"""What every workflow script does around its one call to the library."""

from __future__ import annotations

import errno
import gc
import logging
import sys
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from sf6eos.data.compounds import is_sf6
from sf6eos.data.files import replacing, sha256
from sf6eos.errors import InputError, Sf6eosError
from sf6eos.fluid import SF6, Fluid
from sf6eos.pipeline.lock import end_with_the_run
from sf6eos.pipeline.logs import LOG_FORMAT
from sf6eos.pipeline.recorded import relative
from sf6eos.settings.config import Config, config_of
from sf6eos.storage.artifacts import (
    Metadata,
    read_artifact,
    read_metadata,
    write_artifact,
    write_stream,
)
from sf6eos.words import some

if TYPE_CHECKING:
    import pandas as pd

log = logging.getLogger("sf6eos")
# Inputs that are not data: temporary pieces of the output itself, and the audit's marker.
_UNRECORDED = ("parts", "audit")
_CANNOT_WRITE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS, errno.EACCES)
_LISTED_ROWS, _LISTED_SETS = 20, 2

# Imports and figures make objects so fast that collecting after every 700 costs a tenth of a job.
# So scripts import this module first.
gc.set_threshold(50_000)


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


class Job:
    """Wraps the `snakemake` object of a script: logs, reads inputs and writes artifacts.

    An artifact records the rule's params `settings`, `code` and `data`. It rests on the same
    observations as the job's first input, unless the script sets `observations` itself.
    """

    def __init__(self, context: Any) -> None:
        self._context, self._results = context, Path(context.config["results"])
        self.input, self.output, self.params = context.input, context.output, context.params
        self.observations: dict[str, int] | None = None
        skipped = {path for name in _UNRECORDED for path in self.input.get(name, [])}
        self.sources = list(dict.fromkeys(path for path in self.input if path not in skipped))

    def __enter__(self) -> Job:
        gc.freeze()  # spares the collector, and the exit, a walk through all that was imported
        to_file = logging.FileHandler(self._context.log[0], "w", encoding="utf-8")
        to_file.setFormatter(logging.Formatter(LOG_FORMAT))
        log.handlers, log.propagate = [to_file], False
        log.setLevel(logging.INFO)
        logging.raiseExceptions = False  # on a full disk, the run names the cause
        end_with_the_run(self._results)
        artifacts = (path for path in self.output if path.endswith(".parquet"))
        self._provenance = {
            "rule": self._context.rule,
            "results_folder": relative(self._results),
            "inputs": {relative(path): sha256(path) for path in self.sources}
            | self.params.get("data", {}),
            "code": self.params.code,
            "settings": self.params.get("settings", {}),
            "outputs": sorted(relative(path, self._results) for path in artifacts),
        }
        log.info("started")
        return self

    def __exit__(
        self, kind: object, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        if error is not None:
            named = isinstance(error, Sf6eosError) or getattr(error, "errno", 0) in _CANNOT_WRITE
            log.error("%s: %s", type(error).__name__, error, exc_info=None if named else error)
            sys.exit(1)

    @cached_property
    def config(self) -> Config:
        """It has only the sections that the rule names, so no other can steer the job unnoticed."""
        config = config_of(self._context.config)
        for key in Config.model_fields.keys() - self.params.settings.keys():
            del vars(config)[key]
        return config

    def read(self, name: str, compact: bool = False) -> pd.DataFrame:
        return read_artifact(self.input[name], compact)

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
        return SF6.within(dict(self.config.range))

    @cached_property
    def _inherited(self) -> dict[str, int]:
        artifacts = (path for path in self.sources if path.endswith(".parquet"))
        return next((read_metadata(path)["observations"] for path in artifacts), count_origins())

    def metadata(self, **extra: Any) -> Metadata:
        return self._provenance | {"observations": self.observations or self._inherited} | extra

    def write(self, name: str, frame: pd.DataFrame, **extra: Any) -> None:
        write_artifact(frame, self.output[name], self.metadata(**extra))
        log.info("wrote %d rows to %s", len(frame), self.output[name])

    def write_text(self, name: str, text: str) -> None:
        with replacing(self.output[name]) as scratch:
            scratch.write_text(text, encoding="utf-8")

    def write_hashes(self, path: str, hashes: dict[str, str], **extra: Any) -> None:
        table = pa.table({"file": list(hashes), "sha256": list(hashes.values())})
        write_stream([table], path, lambda: self.metadata(**extra))

    def vouch_for(self, products: Iterable[str], record: str) -> None:
        """Pages and pictures cannot say where they came from, so the artifact `record` does."""
        twins = {relative(path, Path(record).parent): sha256(path) for path in products}
        self.write_hashes(record, twins, twin=twins)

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
