"""Whether the constants of every compound that can be estimated hold its boiling point.

python benchmarks/constants.py

The vapour pressure is Ambrose and Walton's, with the uncertainty that the constants give it.
"""

import chemicals
import numpy as np
import pandas as pd
from chemicals.identifiers import get_pubchem_db
from chemicals.vapor_pressure import Ambrose_Walton

from sf6eos.data.names.catalogues import tabulated_values
from sf6eos.models.ideal_gas import ZERO_P
from sf6eos.reference.estimation.constants import NEEDED
from sf6eos.reference.estimation.handbook import Constant, Constants, acentric_factor, in_chemicals


def miss_in_sigma(found: Constants, omega: Constant | None, boiling_T: float) -> float:
    Tc, pc = found["Tc_K"].value, 1e6 * found["pc_MPa"].value
    if omega is None or boiling_T >= Tc:
        return np.nan
    ours, lower = (
        Ambrose_Walton(boiling_T, Tc, pc, x) for x in (omega.value, omega.value + omega.std)
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(abs(np.log(ours / ZERO_P) / np.log(np.float64(ours) / lower)))


def one_compound(cas: str, found: Constants) -> dict[str, object]:
    tabulated, boiling = tabulated_values(cas, "omega"), tabulated_values(cas, "Tb")
    tabulated.pop("ACENTRIC_DEFINITION", None)
    blind = acentric_factor(tabulated, found["Tc_K"], found["pc_MPa"], None)
    T, pc_MPa = next(iter(boiling.values()), np.nan), found["pc_MPa"]
    predicted = chemicals.Pc(cas, method="JOBACK") if "JOBACK" in chemicals.Pc_methods(cas) else 0
    return {
        "as used": miss_in_sigma(found, found["acentric_factor"], T),
        "with the boiling point hidden": miss_in_sigma(found, blind, T),
        "is Joback's": abs(1e6 * pc_MPa.value - predicted) < 100,
        "is called a prediction": "prediction" in pc_MPa.source,
    }


def main() -> None:
    database = get_pubchem_db()
    database.finish_loading()
    entries = {entry.CASs: entry for entry in database.CAS_index.values()}
    known = {
        cas: in_chemicals(entry) for cas, entry in entries.items() if tabulated_values(cas, "Tc")
    }
    rows = [
        one_compound(cas, constants)
        for cas, constants in known.items()
        if constants.keys() >= set(NEEDED)
    ]
    table = pd.DataFrame(rows)
    print(f"{len(table)} compounds can be estimated.")
    for column in ("as used", "with the boiling point hidden"):
        sizes = table[column].dropna()
        print(f"{column}: 2 sigma hold {100 * (sizes <= 2).mean():.1f} % of {len(sizes)}.")
    called = table["is called a prediction"]
    unmarked = (table["is Joback's"] & ~called).sum()
    print(f"{called.sum()} values of pc are called predicted; {unmarked} others equal Joback's.")


if __name__ == "__main__":
    main()
