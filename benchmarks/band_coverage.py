"""How often the 2-sigma bands cover the truth, over refits of synthetic laboratories' data.

The truth is the bundled equation. The shipped states are dealt out to four laboratories. For each
refit, each laboratory draws an offset for each quantity, and each value draws its own noise. The
prior on Gamma+ is drawn too. Then the coexistence fit and the unified fit are run.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

import sf6eos
from sf6eos.data.ledger import read_ledger
from sf6eos.data.observations import ingest
from sf6eos.data.quantities import SHARED_FRACTION
from sf6eos.fitting.coexistence.critical_inputs import CriticalInputs
from sf6eos.fitting.coexistence.fit import coexistence_observations, fit_coexistence
from sf6eos.fitting.columns import with_all_columns
from sf6eos.fitting.equation.fit import UnifiedFit, fit_unified
from sf6eos.fitting.residuals.predictions import predict
from sf6eos.fitting.vote.trust import Trust
from sf6eos.locations import project_root
from sf6eos.models.meniscus import Cell
from sf6eos.properties.equation import Equation
from sf6eos.settings.config import config_of

LABORATORIES, SHARED = 4, SHARED_FRACTION["measured"]


class Synthetic:
    """The shipped observations as measurements, with the bundled equation's values in them."""

    def __init__(self, thinning: int = 1) -> None:
        """Of the wide-range states, one in `thinning` is kept."""
        # The truth has the same ideal gas.
        self.truth, self.config = sf6eos.load(), config_of({"unified": {"ideal_cp_uncertainty": 0}})
        ingested = ingest(read_ledger(project_root() / self.config.ledger), "SF6")
        self.datasets = ingested.datasets
        table = ingested.observations.query("role == 'fit'")
        table = table[(table.dataset != "standin_wide_range") | (table.row % thinning == 0)]
        table = table.reset_index(drop=True)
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
        states = table.groupby(["dataset", "row"]).ngroup()
        names = "laboratory " + (states % LABORATORIES).astype(str)
        self.exact = table.assign(
            dataset=names.mask(self.heights, table.dataset),
            origin="measured",
            shared_fraction=SHARED,
        )
        fit, self.sigma, self.stated = self.refit(self.exact), *np.zeros((2, len(table)))
        rows, linear = np.flatnonzero(~self.heights)[fit.rows], fit.linearisation
        self.sigma[rows], self.stated[rows] = linear.relative_sigma, linear.stated_share

    def refit(
        self, table: pd.DataFrame, prior_error: float = 0.0, inputs: np.ndarray | None = None
    ) -> UnifiedFit:
        limit, settings = self.config.outlier_limit, self.config.unified
        direct = fit_coexistence(
            coexistence_observations(table, self.datasets), self.config.coexistence, limit
        ).fit
        found = CriticalInputs.from_curve(direct.curve, direct.free, direct.factor)
        prior = (1 + prior_error * settings.gamma_plus_uncertainty) / self.truth.model.coefficients[
            0
        ]
        found = found if inputs is None else replace(found, values=inputs)
        return fit_unified(
            with_all_columns(table[~self.heights]),
            found,
            self.truth.model.form,
            settings.model_copy(update={"gamma_plus": prior}),
            limit,
            self.truth.fluid,
            Trust(),
        )

    def noisy(self, random: np.random.Generator) -> pd.DataFrame:
        """The error of a single-phase density goes into its pressure, as in the fit."""
        table = self.exact.copy()
        group = table.groupby(["dataset", "quantity"]).ngroup().to_numpy()
        shared = SHARED * np.where(self.heights, 1.0, self.stated)
        noise = shared * random.normal(size=group.max() + 1)[group]
        noise += np.sqrt(1 - shared**2) * random.normal(size=len(table))
        kappa = self.truth.state(T=table.T_K, rho=table.rho_kg_m3).kappa_T_1_Pa
        table.loc[self.densities, "p_Pa"] -= (noise * self.sigma / kappa)[self.densities]
        table["value"] *= np.exp(noise * self.sigma * ~self.densities)
        table.loc[self.heights, "value"] += (noise * table.uncertainty)[self.heights]
        return table


def probe_states(truth: Equation, random: np.random.Generator) -> dict[str, dict[str, Any]]:
    """By region, the inputs of the states at which the bands are tested."""
    T = np.concatenate([random.uniform(225, 625, 200), random.uniform(225, 360, 200)])
    highest = np.minimum(truth.solver.limits.solid_pressure(T), 1.5e8)
    return {
        "single phase": {"T": T, "p": np.exp(random.uniform(np.log(5e4), np.log(highest)))},
        "near-critical": {
            "T": random.uniform(318.8, 330, 100),
            "p": random.uniform(3.7e6, 4.6e6, 100),
        },
        "saturation": {"T": np.linspace(224, 318, 48)},
    }


def coverage(synthetic: Synthetic, refits: int) -> pd.Series:
    """By property, the share of states and refits in which the truth lies within 2 sigma."""
    random, truth, shares = np.random.default_rng(0), synthetic.truth, []
    states = probe_states(truth, random)

    def tables(eos: Equation) -> dict[str, pd.DataFrame]:
        return {
            region: (eos.state if "p" in given else eos.saturation)(**given, uncertainty=True)
            for region, given in states.items()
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
    print("Coverage of the 2-sigma bands over 100 refits, in percent:")
    print(f"{result.round(1).to_string()}\nmean: {result.mean():.1f}")
