"""`state --input` and `fill --input` on large files, against a script with pandas.

python benchmarks/files_of_states.py
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from measure import python_cost

PEER = """
import sys, pandas, sf6eos
table = pandas.read_csv(sys.argv[1])
sf6eos.load().state(T=table.T_K, p=table.p_Pa).to_csv(sys.stdout, index=False)
"""


def main() -> None:
    rng = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as scratch:
        for count in (250_000, 1_000_000):
            T, p = rng.uniform(270, 320, count).round(2), rng.uniform(2e5, 8e5, count).round()
            path = Path(scratch, "states.csv")
            pd.DataFrame({"T_K": T, "p_Pa": p, "Volume (L)": 250}).to_csv(path, index=False)
            options = ["--input", str(path), "--format", "csv", "--results", "packaged"]
            peer = python_cost(["-c", PEER, str(path)])
            state = python_cost(["-m", "sf6eos", "state", *options])
            fill = python_cost(["-m", "sf6eos", "fill", "--absolute", *options])
            print(
                f"{count:,} rows: state takes {state.seconds:.0f} s and {state.megabytes:.0f} MB, "
                f"{state.seconds / peer.seconds:.2f} times as long as the script. fill takes "
                f"{fill.megabytes:.0f} MB, and {fill.seconds / state.seconds:.2f} times "
                "as long as state."
            )


if __name__ == "__main__":
    main()
