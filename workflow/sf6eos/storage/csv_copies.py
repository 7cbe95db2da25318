"""Write a table as Parquet, with a CSV twin, one batch at a time."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import pyarrow as pa
from pyarrow import compute, csv

from sf6eos.data.files import replacing, sha256
from sf6eos.storage.artifacts import Metadata, open_artifact, write_stream


def batches_of(paths: Iterable[str]) -> Iterator[pa.Table]:
    for path in paths:
        file = open_artifact(path)[0]
        for group in range(file.num_row_groups):
            yield file.read_row_group(group, use_threads=False).replace_schema_metadata(None)


def _with_decimal_points(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Arrow writes 300.0 as 300, and a reader that sees many of those takes them for integers."""
    if not pa.types.is_floating(column.type):
        return column
    whole = compute.equal(compute.floor(column), column)
    if not compute.any(whole).as_py():
        return column
    return compute.replace_substring_regex(column.cast(pa.string()), r"^(-?\d+)$", r"\1.0")


def write_with_twin(
    batches: Iterable[pa.Table], path: str, twin: str | None, metadata: Metadata
) -> None:
    """The Parquet file records the hash of its twin."""
    if twin is None:
        write_stream(batches, path, lambda: metadata)
        Path(path).with_suffix(".csv").unlink(missing_ok=True)  # an earlier run's, now out of date
        return

    def copied() -> Iterator[pa.Table]:
        with replacing(twin) as scratch, scratch.open("wb") as stream:
            for index, batch in enumerate(batches):
                plain = pa.table(list(map(_with_decimal_points, batch.columns)), batch.column_names)
                options = csv.WriteOptions(include_header=index == 0, quoting_style="none")
                csv.write_csv(plain, stream, options)
                yield batch

    write_stream(copied(), path, lambda: metadata | {"twin": {Path(twin).name: sha256(twin)}})
