"""The exported files of finished runs against their tables, at 10,000 states each.

python benchmarks/exports.py RESULTS [RESULTS ...]
"""

import json
import sys
from pathlib import Path

import pandas as pd
from CoolProp.CoolProp import PropsSI, add_fluids_as_JSON

import sf6eos
from sf6eos.export.comparison import deviations, failed_round_trips, random_states
from sf6eos.export.regions import MEAN_LIMITS, OUTSIDE, SATURATED


def figures(results: Path) -> pd.Series:
    eos, text = sf6eos.load(results), (results / "export" / "coolprop.json").read_text()
    add_fluids_as_JSON("HEOS", text)
    name, states = json.loads(text)[0]["INFO"]["NAME"], random_states(eos, 10_000, seed=2)
    table = deviations(name, eos, states)
    sizes = table.deviation.abs().groupby([table.region, table.quantity])
    found = {f"mean {key} / %": sizes.mean()[OUTSIDE, key] for key in MEAN_LIMITS}
    found["largest vapour pressure / %"] = sizes.max()[SATURATED, "vapour_pressure"]
    found["Tc less ours / K"] = PropsSI("Tcrit", name) - eos.critical.T_K
    return pd.Series(found | {"failed": len(failed_round_trips(name, states))}, name=name)


if __name__ == "__main__":
    print(pd.DataFrame([figures(Path(path)) for path in sys.argv[1:]]).round(4).to_string())
