"""What an estimate was made from."""

import numpy as np
import pandas as pd

from sf6eos.report.content import Figure, Panel, Series, Table
from sf6eos.report.run import Run


def estimate_constants(run: Run) -> Table:
    fluid = run.eos.fluid
    rows = [(key, *own) for key, own in fluid.estimate["constants"].items()]
    return Table(
        f"The prior is {fluid.reference.citation}. The densities, where they are known, only help "
        "to choose that fluid. To change a value, give it under constants in the config.",
        pd.DataFrame(rows, columns=["constant", "given", "source"]),
        digits=6,
    )


def estimate_ideal_gas(run: Run) -> Figure:
    fluid, given = run.eos.fluid, run["ingest/observations"].query("quantity == 'ideal_cp'")
    T = np.linspace(fluid.range.T_min_K, fluid.range.T_max_K, 100)
    cp = fluid.molar_gas_constant_J_molK * (run.eos.model.ideal(T).cv + 1)
    series = [
        Series("its uncertainty", T, cp, "band", "grey", fluid.ideal_cp_uncertainty * cp),
        Series("the curve that is used", T, cp),
    ]
    for (name, origin), rows in given.groupby(["dataset", "origin"]):
        molar = rows.value * fluid.molar_mass_kg_mol
        series.append(Series(f"{run.titles[name]} ({origin})", rows.T_K, molar, "points"))
    return Figure(
        f"From {fluid.ideal_gas['source']}. Its standard uncertainty is taken as "
        f"{100 * fluid.ideal_cp_uncertainty:.2g} %. No fit changes it.",
        [Panel("T / K", "cp of the ideal gas / (J/(mol K))", series)],
    )
