"""How well and how fast `sf6eos leak` finds the known rate of calculated logs.

python benchmarks/leak.py [FIRST_SEED]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import sf6eos
from made_up_logs import made_up
from measure import python_cost
from sf6eos.switchgear.leak import find_leak
from sf6eos.switchgear.log import log_of
from sf6eos.switchgear.readings import Readings

LOGS, MANY_ROWS = 100, 1_000_000
KINDS: dict[str, dict[str, float]] = {
    "a year, hourly": {},
    "a year, with a drift of 0.2 K": {"drift_K": 0.2},
    "three months, hourly": {"days": 91},
    "three years, weekly": {"days": 1096, "a_day": 1 / 7},
}


def accuracy(path: Path, seeds: range, **kind: float) -> dict[str, float]:
    eos, rows = sf6eos.load(), []
    for seed in seeds:
        table, true, top_ups = made_up(eos, seed, **kind)
        table.to_csv(path, index=False)
        leak = find_leak(eos, log_of(Readings.read(path, "log", None, "", 101325.0), None))
        error, std = abs(leak.percent_per_year - true), leak.std_percent_per_year
        rows.append((error, std, error <= 2 * std, len(leak.steps) == len(top_ups), leak.can_tell))
    errors, stds, *counts = np.array(rows).T
    medians = {"median error": np.nanmedian(errors), "median sigma": np.nanmedian(stds)}
    names = ("within 2 sigma", "top-ups right", "can tell")
    return medians | {name: int(flags.sum()) for name, flags in zip(names, counts, strict=True)}


def speed(path: Path) -> None:
    table = made_up(sf6eos.load(), 0, days=800, a_day=1440).table.head(MANY_ROWS)
    table.to_csv(path, index=False)
    ours, peer = (
        python_cost(["-m", "sf6eos", *command, str(path), "--format", "csv"])
        for command in (["leak"], ["state", "--input"])
    )
    print(
        f"{len(table):,} rows: {ours.seconds:.0f} s and {ours.megabytes:.0f} MB, which are "
        f"{ours.seconds / peer.seconds:.2f} and {ours.megabytes / peer.megabytes:.2f} times those "
        "of state --input"
    )


def main() -> None:
    first = int(sys.argv[1]) if sys.argv[1:] else 0
    with tempfile.TemporaryDirectory() as scratch:
        path, seeds = Path(scratch, "log.csv"), range(first, first + LOGS)
        found = {name: accuracy(path, seeds, **kind) for name, kind in KINDS.items()}
        print(f"Of {LOGS} calculated logs each; errors in % a year")
        print(pd.DataFrame.from_dict(found, "index").round(3).to_string(), flush=True)
        speed(path)


if __name__ == "__main__":
    main()
