"""How well and how fast `sf6eos leak` finds the known rate of calculated logs.

python benchmarks/leak.py [FIRST_SEED]
"""

import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import sf6eos
from made_up_logs import made_up
from measure import python_cost
from sf6eos.switchgear.leak import find_leak
from sf6eos.switchgear.log import Choices, logs_of
from sf6eos.switchgear.readings import Readings, Request

LOGS, MANY_ROWS = 100, 1_000_000
KINDS: dict[str, dict[str, Any]] = {
    "a year, hourly": {},
    "a year, with a drift of 0.2 K": {"drift_K": 0.2},
    "three months, hourly": {"days": 91},
    "three years, weekly": {"days": 1096, "a_day": 1 / 7},
    "five years, monthly": {"days": 1826, "a_day": 1 / 30},
    "frequent top-ups, daily": {"a_day": 1, "trouble": "top-ups"},
    "sudden losses, four a day": {"a_day": 4, "trouble": "losses"},
    "a changing rate, four a day": {"a_day": 4, "trouble": "change"},
    "a frozen sensor, daily": {"a_day": 1, "trouble": "frozen"},
}


def accuracy(path: Path, seeds: range, **kind: Any) -> dict[str, float]:
    eos, rows = sf6eos.load(), []
    for seed in seeds:
        table, true, top_ups = made_up(eos, seed, **kind)
        table.to_csv(path, index=False)
        file = Readings(Request(path, None, "", False, 101325.0, {}), "log", 1.0)
        leak = find_leak(eos, logs_of(file, Choices())[0][""])
        error, std = abs(leak.total.value - true), leak.total.std
        is_right = sum(step.percent > 0 for step in leak.steps) == len(top_ups)
        rows.append((error, std, error <= 2 * std, np.isnan(std), is_right, leak.can_tell))
    errors, stds, *counts = np.array(rows).T
    sizes = {"median error": np.nanmedian(errors), "median sigma": np.nanmedian(stds)}
    sizes["worst, in sigma"] = np.nanmax(errors / stds)
    names = ("within 2 sigma", "no rate", "top-ups right", "can tell")
    return sizes | {name: int(flags.sum()) for name, flags in zip(names, counts, strict=True)}


def speed(path: Path) -> None:
    table = made_up(sf6eos.load(), 0, days=800, a_day=1440).table.head(MANY_ROWS)
    table.to_csv(path, index=False)
    ours = python_cost(["-m", "sf6eos", "leak", str(path), "--results", "packaged"])
    peer = python_cost(["-c", f"import pandas; pandas.read_csv({str(path)!r})"])
    print(
        f"{len(table):,} rows: {ours.seconds:.0f} s and {ours.megabytes:.0f} MB, which is "
        f"{ours.seconds / peer.seconds:.1f} times as long as reading them with pandas"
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
