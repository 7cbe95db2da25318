"""The maps of a fit's two floors, from its evidence. docs/models/uncertainty.md has the reasons.

At each node, a laboratory's values count by their *nearness* n. With d their median absolute
deviation and s their median stated uncertainty, the laboratory's *miss* is

    e^2 = max(0, d^2 - s^2)

The floor of what is missed is the lower median of e over the laboratories. That of the source is
the uncertainty c of the calculated values, less what the fitted laboratories tell:

    c^2 (1 - n c^2 P / (c^2 P + 1)),     P = sum of 1 / (s^2 (f^2 + (1 - f^2) / N) + e^2)

The sum is over those that are at least n near, for the n that tells most. f is the shared part of
s, and N the sum of the nearness of a laboratory's fitted values.
"""

import numpy as np
import pandas as pd
from scipy.interpolate import griddata

from sf6eos.arrays import Array
from sf6eos.fitting.uncertainty.evidence import evidence
from sf6eos.fitting.vote.grouping import REACH
from sf6eos.properties.equation import Equation
from sf6eos.properties.floors import AXES, BY_T_ALONE, MISSED, SOURCE

# Nodes in a reach, along T and along the compression, where a source's claims change in steps.
_NODES_A_REACH = np.array([4, 8])
_STEPS = REACH / _NODES_A_REACH
# In reaches: a value counts wholly up to the first distance, and not at all from the second.
_WHOLLY_NEAR, _FAR = 0.5, 1.5
_MARGIN = (_FAR * _NODES_A_REACH).astype(int)
# Below this compression only the departure from the ideal gas is in doubt, which fades with it.
_THIN_GAS = 0.25
_NODE = ["i", "j"]


def _nearness(reaches: Array) -> Array:
    """It falls with no kink, so that the tables have none."""
    share = np.clip((_FAR - np.abs(reaches)) / (_FAR - _WHOLLY_NEAR), 0, 1)
    return np.asarray(share * share * (3 - 2 * share))


def _lower_medians(rows: pd.DataFrame, keys: list[str], column: str, weight: str) -> pd.Series:
    rows = rows.sort_values(column, kind="stable")
    weights = rows.groupby(keys, sort=False)[weight]
    is_reached = weights.cumsum() >= (0.5 - 1e-9) * weights.transform("sum")
    return rows[is_reached].groupby(keys)[column].first()


def _laboratories_at_nodes(values: pd.DataFrame) -> pd.DataFrame:
    """By node and laboratory. Values are first gathered at their nearest node, so that the cost
    does not grow with their number."""
    values = values.assign(laboratory=pd.factorize(values.laboratory)[0])
    keys = [*_NODE, "laboratory"]
    cells = values.groupby(keys, as_index=False).agg(
        deviation=("deviation", "median"),
        stated=("stated", "median"),
        shared=("shared_fraction", "max"),
        values=("is_fitted", "size"),
        fitted=("is_fitted", "sum"),
    )
    offsets = np.mgrid[tuple(slice(1 - margin, margin) for margin in _MARGIN)].reshape(2, -1).T
    around = pd.DataFrame(offsets, columns=["di", "dj"])
    near = cells.merge(around.assign(n=_nearness(offsets / _NODES_A_REACH).prod(axis=1)), "cross")
    near = near.assign(i=near.i + near.di, j=near.j + near.dj, weight=near.n * near["values"])
    near = near.assign(count=near.n * near.fitted, n_fitted=near.n * (near.fitted > 0))
    table = near.groupby(keys).agg(
        n=("n", "max"), n_fitted=("n_fitted", "max"), N=("count", "sum"), f=("shared", "max")
    )
    d, s = (_lower_medians(near, keys, column, "weight") for column in ("deviation", "stated"))
    miss = np.sqrt((d**2 - s**2).clip(lower=0))
    of_mean = s**2 * (table.f**2 + (1 - table.f**2) / table.N.clip(lower=1))
    return table.assign(miss=miss, variance=of_mean + miss**2).reset_index()


def _of_the_source(calculated: pd.DataFrame, nodes: pd.DataFrame) -> Array:
    """Linear between the calculated values, and level beyond them."""
    if calculated.empty:
        return np.zeros(len(nodes))
    known, wanted = calculated[AXES].to_numpy() / REACH, nodes[AXES].to_numpy() / REACH
    # Nodes on the map's edge join them, so that even values along one line span an area.
    edge = wanted[((wanted == wanted.min(axis=0)) | (wanted == wanted.max(axis=0))).any(axis=1)]
    sizes = [*calculated.source, *griddata(known, calculated.source.to_numpy(), edge, "nearest")]
    return np.asarray(griddata(np.vstack([known, edge]), sizes, wanted, fill_value=max(sizes)))


def _map_of(quantity: str, rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows.assign(
        **dict(zip(_NODE, np.rint(rows[AXES].to_numpy() / _STEPS).astype(int).T, strict=True))
    )
    axes = [
        np.arange(rows[key].min() - margin, rows[key].max() + margin + 1)
        for key, margin in zip(_NODE, _MARGIN, strict=True)
    ]
    index = pd.MultiIndex.from_product(axes, names=_NODE)
    nodes = pd.DataFrame(index.to_frame().to_numpy() * _STEPS, index, AXES)
    source = pd.Series(_of_the_source(rows.dropna(subset="source"), nodes), index)
    if quantity not in (*BY_T_ALONE, "saturated_density"):
        source *= (nodes.compression / _THIN_GAS).clip(0, 1)
    near = _laboratories_at_nodes(rows.dropna(subset="laboratory"))
    near = near.sort_values("n_fitted", ascending=False, kind="stable")
    claimed = source.reindex(pd.MultiIndex.from_frame(near[_NODE])).to_numpy() ** 2
    precision = (1 / near.variance).where(near.n_fitted > 0, 0).groupby([near.i, near.j]).cumsum()
    near["told"] = near.n_fitted * (1 - 1 / (claimed * precision + 1))
    best = near.groupby(_NODE)[["n", "told"]].max().reindex(index).fillna(0)
    missed = _lower_medians(near, _NODE, "miss", "n").reindex(index).fillna(0) * best.n
    floors = {SOURCE: source * np.sqrt(1 - best.told), MISSED: missed}
    nodes = nodes.assign(**{name: floor.astype(np.float32) for name, floor in floors.items()})
    # The map keeps two nodes at least along the compression, and none that no state can need.
    is_needed = index.get_level_values("j") <= (1 if quantity in BY_T_ALONE else np.inf)
    return nodes[is_needed & (nodes.compression >= 0)].assign(quantity=quantity)


def floor_table(eos: Equation, residuals: pd.DataFrame) -> pd.DataFrame:
    """`residuals` are the unified fit's, with those of the critical point."""
    maps = [_map_of(str(name), rows) for name, rows in evidence(eos, residuals).groupby("quantity")]
    return pd.concat(maps, ignore_index=True)[["quantity", *AXES, SOURCE, MISSED]]
