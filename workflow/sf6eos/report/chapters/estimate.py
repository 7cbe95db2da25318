"""What an estimate was made from."""

import numpy as np
import pandas as pd

from sf6eos.report.content import Figure, Panel, Series, Table
from sf6eos.report.run import Run
from sf6eos.words import counted

# Below the vapour pressure of any liquid in range.
_THIN_GAS_PA = 1e-30


def estimate_constants(run: Run) -> Table:
    fluid = run.eos.fluid
    rows = [
        (key, value, fluid.estimate.get("std", {}).get(key, np.nan), source)
        for key, (value, source) in fluid.estimate["constants"].items()
    ]
    values, point = fluid.estimate.get("stretched_onto", 0), fluid.reference
    onto = f"these constants and {counted(values, 'measured value')}" if values else "these"
    return Table(
        f"The prior is {point.citation}, stretched onto {onto}. That gave it pc = "
        f"{point.p_Pa / 1e6:.4g} MPa and ρc = {point.rho_kg_m3:.4g} kg/m³. To change a constant, "
        "give it under constants in the config.",
        pd.DataFrame(rows, columns=["constant", "given", "uncertainty", "source"]),
        digits=6,
    )


def estimate_ideal_gas(run: Run) -> Figure:
    fluid, given = run.eos.fluid, run["ingest/observations"].query("quantity == 'ideal_cp'")
    T = np.linspace(fluid.range.T_min_K, fluid.range.T_max_K, 100)
    gas = run.eos.state(T=T, p=_THIN_GAS_PA, uncertainty=True, basis="molar")
    series = [
        Series("its uncertainty", T, gas.cp_J_molK, "band", "grey", gas.cp_std_J_molK),
        Series("the curve that is used", T, gas.cp_J_molK),
    ]
    for (name, origin), rows in given.groupby(["dataset", "origin"]):
        molar = rows.value * fluid.molar_mass_kg_mol
        series.append(Series(f"{run.titles[name]} ({origin})", rows.T_K, molar, "points"))
    return Figure(
        f"From {run.eos.model.ideal_gas.source}. Before the fit, its standard uncertainty is taken "
        f"as {100 * fluid.ideal_cp_uncertainty:.2g} %.",
        [Panel("T / K", "cp of the ideal gas / (J/(mol K))", series)],
    )
