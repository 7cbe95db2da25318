"""How often the 2-sigma bands cover the truth, over refits of noisy synthetic data.

The truth is the bundled equation. Each refit draws noise of the size that the fit assumes, and
a prior on Gamma+, and then runs the coexistence fit and the unified fit.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

import sf6eos
from sf6eos.data.ledger import read_ledger
from sf6eos.data.observations import ingest
from sf6eos.fitting.coexistence import coexistence_observations, fit_direct
from sf6eos.fitting.critical_inputs import CriticalInputs
from sf6eos.fitting.unified import UnifiedFit, fit_unified
from sf6eos.fitting.unified_tables import predict
from sf6eos.locations import project_root
from sf6eos.models.meniscus import Cell
from sf6eos.pipeline.config import complete_config
from sf6eos.properties.equation import Equation


class Synthetic:
    """The shipped observations, with the bundled equation's values in place of theirs."""

    def __init__(self) -> None:
        self.truth, self.config = sf6eos.load(), complete_config({})
        ingested = ingest(read_ledger(project_root() / self.config["ledger"]), "SF6")
        self.datasets, table = ingested.datasets, ingested.observations
        self.heights = (table.quantity == "meniscus_height").to_numpy()
        self.densities = (table.quantity == "density").to_numpy()
        table["value"] = predict(self.truth, table)
        table["rho_kg_m3"] = (
            table.value.where(self.densities).groupby([table.dataset, table.row]).transform("first")
        )
        table.loc[~self.heights, "value"] = predict(self.truth, table[~self.heights])
        point = self.truth.critical
        phases = self.truth.saturation(T=point.T_K - table.below_Tc_K[self.heights])
        liquid, vapour = (
            phases[f"{side}_rho_kg_m3"].to_numpy() / point.rho_kg_m3
            for side in ("liquid", "vapour")
        )
        cell = Cell(*self.datasets[["dead_volume_fraction", "density_offset"]].dropna().iloc[0])
        table.loc[self.heights, "value"] = cell.height(
            (liquid - vapour) / 2, (liquid + vapour) / 2 - 1
        )
        self.exact = table
        fit, self.sigma = self.refit(table), np.zeros(len(table))
        self.sigma[np.flatnonzero(~self.heights)[fit.rows]] = fit.linearisation.relative_sigma

    def refit(
        self, table: pd.DataFrame, prior_error: float = 0.0, inputs: np.ndarray | None = None
    ) -> UnifiedFit:
        limit, settings = self.config["outlier_limit"], self.config["unified"]
        direct = fit_direct(
            coexistence_observations(table, self.datasets), self.config["binodal"], limit
        ).fit
        found = CriticalInputs.from_curve(direct.curve, direct.free, direct.factor)
        prior = (
            1 + prior_error * settings["gamma_plus_uncertainty"]
        ) / self.truth.model.coefficients[0]
        found = found if inputs is None else replace(found, values=inputs)
        return fit_unified(
            table[~self.heights],
            found,
            self.truth.model.form,
            settings | {"gamma_plus": prior},
            limit,
        )

    def noisy(self, random: np.random.Generator) -> pd.DataFrame:
        """The noise of a single-phase density goes into its pressure, as in the fit."""
        table, noise = self.exact.copy(), random.normal(size=len(self.exact))
        kappa = self.truth.state(T=table.T_K, rho=table.rho_kg_m3).kappa_T_1_Pa
        table.loc[self.densities, "p_Pa"] += (noise * self.sigma / kappa)[self.densities]
        table["value"] *= np.exp(noise * self.sigma * ~self.densities)
        table.loc[self.heights, "value"] += (noise * table.uncertainty)[self.heights]
        return table


def coverage(synthetic: Synthetic, refits: int) -> pd.Series:
    """By property, the share of states and refits in which the truth lies within 2 sigma."""
    random, truth, shares = np.random.default_rng(0), synthetic.truth, []
    T = np.concatenate([random.uniform(225, 625, 200), random.uniform(225, 360, 200)])
    p = np.exp(
        random.uniform(
            np.log(5e4), np.log(np.minimum(truth.solver.limits.solid_pressure(T), 1.5e8))
        )
    )
    near = random.uniform(318.8, 330, 100), random.uniform(3.7e6, 4.6e6, 100)
    boiling = np.linspace(224, 318, 48)

    def tables(eos: Equation) -> dict[str, pd.DataFrame]:
        return {
            "single phase": eos.state(T=T, p=p, uncertainty=True),
            "near-critical": eos.state(near[0], near[1], uncertainty=True),
            "saturation": eos.saturation(T=boiling, uncertainty=True),
        }

    exact = tables(truth)
    for _ in range(refits):
        fit = synthetic.refit(synthetic.noisy(random), random.normal())
        shares.append(
            {
                f"{name}: {column}": (
                    (table[column] - exact[name][column]).abs() <= 2 * table[std]
                ).mean()
                for name, table in tables(Equation(fit.model, fit.factor)).items()
                for std in table.filter(like="_std_")
                if table[std].any() and (column := std.replace("_std", ""))
            }
        )
    return pd.DataFrame(shares).mean()


if __name__ == "__main__":
    result = 100 * coverage(Synthetic(), 100)
    print(
        f"Coverage of the 2-sigma bands over 100 refits, in percent:\n{result.round(1).to_string()}"
    )
