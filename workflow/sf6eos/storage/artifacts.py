"""Parquet files that say where they came from. docs/artifacts.md describes the metadata."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import pyarrow.parquet as pq

from sf6eos.data.files import replacing, sha256
from sf6eos.errors import ArtifactError
from sf6eos.version import __version__

if TYPE_CHECKING:  # the Snakefile reads metadata, and must not wait for pandas
    import pandas as pd

SCHEMA_VERSION = 3
Metadata = dict[str, Any]

_KEY = b"sf6eos"
_SEAL = b'"self_sha256": "'
_BLANK = b"0" * 64
_UNIT_SUFFIXES = {
    "_m3_mol": "m3/mol",
    "_m6_mol2": "m6/mol2",
    "_Pa_s": "Pa s",
    "_W_mK": "W/(m K)",
    "_N_m": "N/m",
    "_m2_s": "m2/s",
    "_K_Pa": "K/Pa",
    "_1_Pa": "1/Pa",
    "_1_K": "1/K",
    "_J_kgK": "J/(kg K)",
    "_J_kg": "J/kg",
    "_kg_m3": "kg/m3",
    "_cm3_mol": "cm3/mol",
    "_m_s": "m/s",
    "_MPa": "MPa",
    "_Pa": "Pa",
    "_K": "K",
    "_m": "m",
    "_percent": "%",
}
_IN_ROW_UNIT = {"value", "uncertainty", "std_error", "observed", "predicted", "printed", "computed"}
_IN_ROW_UNIT |= {"stated_uncertainty", "prior_deviation", "prior_uncertainty", "predicted_without"}
_IN_ROW_UNIT |= {"deviation", "reference_deviation", "offset", "equation_uncertainty"}
_IN_ROW_UNIT |= {"source_uncertainty"}


def column_units(schema: pa.Schema) -> dict[str, str]:
    """A numeric column carries its unit in its name, or row by row in the column `unit`."""

    def unit(field: pa.Field) -> str:
        if not pa.types.is_floating(field.type):
            return ""
        if field.name in _IN_ROW_UNIT and "unit" in schema.names:
            return "see column unit"
        return next((u for end, u in _UNIT_SUFFIXES.items() if field.name.endswith(end)), "1")

    return {field.name: unit(field) for field in schema}


def to_arrow(frame: pd.DataFrame) -> pa.Table:
    """NaN becomes null."""
    return pa.Table.from_pandas(frame, preserve_index=False).replace_schema_metadata(None)


def artifact_name(path: str | Path) -> str:
    """By which a file knows its place: its own name, and that of its folder."""
    return "/".join(Path(path).parts[-2:])


def _seal_position(path: Path) -> int:
    with path.open("rb") as stream:
        stream.seek(-8, 2)
        footer_size = int.from_bytes(stream.read(4), "little")
        start = stream.seek(-8 - footer_size, 2)
        found = stream.read().rfind(_SEAL)
    return start + found + len(_SEAL) if found >= 0 else -1


def _digest_without_seal(path: Path, position: int) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as stream:
        while chunk := stream.read(min(1 << 20, position - stream.tell())):
            digest.update(chunk)
        digest.update(_BLANK + stream.read()[len(_BLANK) :])
    return digest.hexdigest()


def is_intact(path: Path) -> bool:
    """Whether the file still has the bytes it was written with."""
    position = _seal_position(path)
    recorded = read_metadata(path).get("self_sha256")
    return position >= 0 and _digest_without_seal(path, position) == recorded


def write_stream(
    tables: Iterable[pa.Table], path: str | Path, metadata: Callable[[], Metadata]
) -> None:
    """Write at least one table. `metadata` is called after the last one."""
    stream = iter(tables)
    first = next(stream)
    text = [field.name for field in first.schema if not pa.types.is_floating(field.type)]
    with replacing(path) as scratch:
        with pq.ParquetWriter(
            scratch, first.schema, compression="zstd", use_dictionary=text, store_schema=False
        ) as writer:
            writer.write_table(first)
            for table in stream:
                writer.write_table(table)
            record: Metadata = {"schema_version": SCHEMA_VERSION, "version": __version__}
            record |= {"name": artifact_name(path)} | metadata()
            record["units"] = column_units(first.schema)
            record["self_sha256"] = _BLANK.decode()
            writer.add_key_value_metadata({_KEY: json.dumps(record)})
        # The file records its own hash, taken with that field blank.
        position, digest = _seal_position(scratch), sha256(scratch)
        with scratch.open("r+b") as file:
            file.seek(position)
            file.write(digest.encode())


def write_artifact(frame: pd.DataFrame, path: str | Path, metadata: Metadata) -> None:
    write_stream([to_arrow(frame)], path, lambda: metadata)


def open_artifact(path: str | Path) -> tuple[pq.ParquetFile, Metadata]:
    if not Path(path).is_file():
        raise ArtifactError(f"{path}: no such artifact")
    try:
        file = pq.ParquetFile(path, pre_buffer=False)
        metadata = json.loads((file.metadata.metadata or {})[_KEY])
        version = int(metadata["schema_version"])
    except (pa.ArrowException, OSError) as error:
        raise ArtifactError(f"{path}: not a readable Parquet file: {error}") from None
    except (KeyError, TypeError, ValueError):
        raise ArtifactError(f"{path}: has no sf6eos metadata") from None
    if version > SCHEMA_VERSION:
        raise ArtifactError(
            f"{path}: schema_version {version} is newer than {SCHEMA_VERSION}, the last that "
            f"sf6eos {__version__} reads; upgrade sf6eos"
        )
    return file, metadata


def read_metadata(path: str | Path) -> Metadata:
    return open_artifact(path)[1]


def read_artifact(path: str | Path, compact: bool = False) -> pd.DataFrame:
    """If `compact`, text becomes categories, which take a fraction of the memory."""
    try:
        table = open_artifact(path)[0].read(use_threads=False)
        frame = table.to_pandas(use_threads=False, strings_to_categorical=compact)
        del table
    except (pa.ArrowException, OSError) as error:
        raise ArtifactError(f"{path}: the file is damaged: {error}") from None
    pa.default_memory_pool().release_unused()  # or Arrow keeps what it decoded into
    return frame
