"""Time and memory against size: reading and fitting more data, and streaming larger tables."""

import json
import tempfile
from pathlib import Path

from measure import pipeline_cost, python_cost
from sf6eos.cli.project_folder import lay_out
from tracing import time_ratio

READ = ["-m", "sf6eos", "read", "raw_data/standin_wide_range.csv"]
PANDAS = "import pandas, sys; pandas.read_csv('raw_data/standin_wide_range.csv').to_csv(sys.stdout)"


def more_data(folder: Path, factor: int) -> None:
    lay_out(folder)
    for path in folder.glob("raw_data/standin_*.csv"):
        header, *rows = path.read_text().splitlines(keepends=True)
        path.write_text(header + "".join(rows) * factor)
    ours, peer = python_cost(READ, folder), python_cost(["-c", PANDAS], folder)
    fits = pipeline_cost(folder, "results/fits/unified/parameters.parquet")
    size = (folder / "results/fits/unified/influence.parquet").stat().st_size
    print(
        f"{factor:4} x data: read {ours.seconds:5.1f} s, {ours.megabytes:4.0f} MB "
        f"({ours.seconds / peer.seconds:.1f} x a pandas CSV copy); "
        f"ingest and fits {fits.seconds:5.1f} s, {fits.megabytes:4.0f} MB; "
        f"why {time_ratio(folder / 'results'):.1f} x state, from {size / 1e6:.1f} MB"
    )


def larger_table(folder: Path, rows: int) -> None:
    grid = {
        "T_K": {"start": 223, "stop": 625, "count": rows // 1000},
        "p_MPa": {"start": 0.01, "stop": 150, "count": 1000, "log": True},
    }
    (folder / "config" / "config.yaml").write_text(json.dumps({"tables": {"single_phase": grid}}))
    cost = pipeline_cost(folder, "results/tables/single_phase.parquet", "--cores", "2")
    print(
        f"{rows:9} table rows: {cost.seconds:5.0f} s ({1e6 * cost.seconds / rows:.1f} "
        f"microseconds a row), largest process {cost.megabytes:.0f} MB"
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        for factor in (1, 10, 100):
            more_data(Path(scratch, str(factor)), factor)
        for rows in (1_000_000, 10_000_000):
            larger_table(Path(scratch, "1"), rows)


if __name__ == "__main__":
    main()
