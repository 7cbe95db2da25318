"""How often the 2-sigma bands cover the truth when the fit's assumptions do not quite hold.

The truth is Guder and Wagner's equation, whose functional form is not ours. The prior is the
stand-ins, each quantity of each bent by an offset and a drift that together have the size of its
stated uncertainty, and the ideal gas's cp is off within its own. The laboratories measure only the
states of Funke's kind, up to 340 K and 12 MPa.
Each has an offset and noise, and the errors of one are five times what it states.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pandas as pd

import sf6eos
from band_coverage import SHARED, probe_states
from sf6eos.analysis.leave_one_out import refit
from sf6eos.data.ledger import read_ledger
from sf6eos.data.observations import Ingested, ingest
from sf6eos.data.quantities import COLUMN_OF_PROPERTY, COLUMN_OF_SATURATED
from sf6eos.locations import project_root
from sf6eos.properties.rows import std_column
from sf6eos.reference.predictions import reference_predictions
from sf6eos.settings.config import Config

UNDERSTATEMENT, STATED = 5, 2e-4


@cache
def _stand_ins() -> Ingested:
    ledger = read_ledger(project_root() / "raw_data" / "datasets.yaml")
    return ingest([entry for entry in ledger if entry.stands_in_for], "SF6")


def _with_errors(table: pd.DataFrame, errors: np.ndarray) -> pd.DataFrame:
    """`errors` are in each row's stated sigma. Other values of a row keep their true state."""
    value = table.value + errors * table.uncertainty
    return table.assign(
        value=value, rho_kg_m3=table.rho_kg_m3.mask(table.quantity == "density", value)
    )


def biased_prior(random: np.random.Generator) -> pd.DataFrame:
    table = _stand_ins().observations
    groups = table.assign(log_p=np.log(table.p_Pa)).groupby(["dataset", "quantity"])
    drifts = groups[["T_K", "log_p"]].transform(lambda x: (x - x.mean()) / x.std()).fillna(0)
    shapes = np.column_stack([np.ones(len(table)), drifts / 2]) / np.sqrt(1.5)
    amplitudes = random.normal(size=(groups.ngroups, 3))[groups.ngroup()]
    return _with_errors(table, (shapes * amplitudes).sum(axis=1))


def laboratories(count: int, random: np.random.Generator) -> pd.DataFrame:
    table = _stand_ins().observations.query(
        "dataset != 'standin_wide_range' and T_K < 316 or dataset == 'standin_pvt'"
    )
    number = table.row.to_numpy() % count
    table = table.assign(
        dataset=[f"laboratory {n}" for n in number],
        origin="measured",
        uncertainty=STATED * table.value,
    )
    group = table.groupby(["dataset", "quantity"]).ngroup().to_numpy()
    errors = SHARED * random.normal(size=group.max() + 1)[group]
    errors += np.sqrt(1 - SHARED**2) * random.normal(size=len(table))
    return _with_errors(table, errors * np.where(number == 0, UNDERSTATEMENT, 1))


def errors_in_sigma(count: int, seed: int) -> pd.Series:
    """By region and property, and by state: one refit's error over its standard uncertainty."""
    random, config, like = np.random.default_rng(seed), Config(), sf6eos.load()
    gas, error = like.fluid.ideal_gas, config.unified.ideal_cp_uncertainty * random.normal()
    gas = gas | {"logarithmic": (gas["logarithmic"] + 1) * (1 + error) - 1}
    gas |= {"einstein_weights": [weight * (1 + error) for weight in gas["einstein_weights"]]}
    model = replace(like.model, fluid=replace(like.fluid, ideal_gas=gas))
    table = pd.concat([biased_prior(random), laboratories(count, random)], ignore_index=True)
    eos, sizes = refit(table, _stand_ins().datasets, model, config), {}
    for region, given in probe_states(like, np.random.default_rng(0)).items():
        on_line = "p" not in given
        ours = (eos.saturation if on_line else eos.state)(**given, uncertainty=True)
        for quantity, column in (COLUMN_OF_SATURATED if on_line else COLUMN_OF_PROPERTY).items():
            asked = ours[["T_K", "p_Pa"]].assign(
                quantity=quantity, value=ours[column], rho_kg_m3=np.nan
            )
            gap = (ours[column] - reference_predictions("SF6", asked)).abs()
            sizes[f"{region}: {quantity}"] = (gap / ours[std_column(column)]).dropna()
    return pd.concat(sizes)


def covered(count: int, seed: int) -> pd.Series:
    return errors_in_sigma(count, seed).le(2).groupby(level=0, sort=False).mean()


def main(refits: int) -> None:
    with ProcessPoolExecutor(2) as pool:
        table = pd.DataFrame(
            {
                f"{count} laboratories": pd.DataFrame(
                    pool.map(partial(covered, count), range(refits))
                ).mean()
                for count in (4, 8)
            }
        )
    table.loc["mean"] = table.mean()
    print(f"Coverage of the 2-sigma bands over {refits} refits, in percent:")
    print((100 * table).round(1).to_string())


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 20)
