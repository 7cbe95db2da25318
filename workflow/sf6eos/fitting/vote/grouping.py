"""Who votes in a fit: each set's values of one quantity form a *group*, with errors in common.

In units of each row's sigma, a group's systematic error is a random effect S theta, with three
*modes*

    S = f [1, z(T)/2, z(p)/2]

f is the shared part of sigma, and z is a column scaled to mean 0 and deviation 1 within the
group. So a laboratory may be off as a whole, and may drift with temperature and with pressure.
A laboratory's papers are not independent. Where m of them overlap, each one's error counts as the
root of m times as large, so that together they have the say of one.
If the constants of its apparatus have uncertainties, their effects are its modes instead.
Isochores that cross the dome have no modes. They differ from each other by more than they could
share, and their level next to Tc is what a classical prior cannot judge.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.spatial import KDTree

from sf6eos.arrays import Array
from sf6eos.data.laboratories import laboratory_of
from sf6eos.fitting.vote.weighting import (
    LEAST_INDEPENDENT,
    groups_of,
    in_prior,
    shared_fractions,
)

MODES = 3
# The size of a drift over a group's span, as a share of the size of its offset.
_DRIFT = 0.5
# Two values are neighbours within these differences in T/Tc and in rho/rho_c.
REACH = np.array([0.05, 0.3])
# With neighbours from other laboratories for a smaller share of its values, a group is *lone*.
_LONE_SHARE = 0.25
_FEWEST_TO_OUTVOTE = 2


def _standardised(values: Array) -> Array:
    known = np.isfinite(values)
    if not known.any() or np.ptp(values[known]) == 0:
        return np.zeros(len(values))
    return np.where(known, (values - values[known].mean()) / values[known].std(), 0.0)


class Grouping:
    """The groups of a table of observations. `places` has each row's T/Tc and rho/rho_c.

    `stated_share` is the part of each row's sigma that its source states; the fit's floors,
    which make up the rest, are not shared. `prior_modes` has the errors that the calculated
    values have in common, in sigma. All their groups share them, and they are booked to the first.
    `constants` has, by row, the effects of up to three constants of its apparatus, in sigma.
    """

    def __init__(
        self,
        table: pd.DataFrame,
        places: Array,
        stated_share: Array,
        prior_modes: Array | None = None,
        constants: Array | None = None,
    ) -> None:
        self.groups, is_measured = groups_of(table), ~in_prior(table)
        self.group_of = np.zeros(len(table), np.intp)
        for number, rows in enumerate(self.groups):
            self.group_of[rows] = number
        first = np.array([rows[0] for rows in self.groups])
        self.labels = table.iloc[first][["dataset", "origin", "quantity"]].astype("str")
        self.labels = self.labels.reset_index(drop=True)
        self.set_of_group = pd.factorize(self.labels.dataset)[0]
        self._laboratory_of_group = pd.factorize(laboratory_of(table).iloc[first])[0]
        self.is_measured, self.is_trusted = is_measured[first], table.trusted.to_numpy()[first]
        effects = np.zeros((len(table), 2)) if constants is None else np.nan_to_num(constants)
        self.has_constants = (self.count(np.abs(effects).sum(axis=1)) > 0) & self.is_measured
        of_constants = self.has_constants[self.group_of]
        self.runs = self._runs(table)
        self.has_no_offset = self.has_constants | (self.runs > 1)
        shared = np.nan_to_num(shared_fractions(table) * stated_share).clip(0, 1)
        shared *= is_measured & ~self.has_no_offset[self.group_of]
        self.independent = np.sqrt(np.maximum(1 - shared**2, LEAST_INDEPENDENT))
        self._neighbours, self.papers = self._find_neighbours(np.nan_to_num(places) / REACH)
        shapes = self._modes(table, shared * np.sqrt(self.papers)[self.group_of])
        owners = self.group_of.copy()
        shapes[of_constants, : effects.shape[1]] = effects[of_constants]
        self.is_firm = table.is_firm.to_numpy()  # by row: at its word, it keeps its whole weight
        self.is_estimate = table.estimated.to_numpy()[first] & (prior_modes is not None)
        of_prior = np.zeros(len(table), bool)
        if prior_modes is not None and (of_prior := ~is_measured & prior_modes.any(axis=1)).any():
            width = max(prior_modes.shape[1], MODES)
            shapes = np.pad(shapes, ((0, 0), (0, width - MODES)))
            shapes[of_prior, : prior_modes.shape[1]] = prior_modes[of_prior]
            owners[of_prior] = owners[of_prior][0]
        self._has_prior_modes, has_modes = self.count(of_prior) > 0, is_measured | of_prior
        self._rows = np.flatnonzero(has_modes)
        self._shapes, width = shapes[self._rows], shapes.shape[1]
        row, mode = np.nonzero(self._shapes)
        self._by_mode = sparse.csr_array(
            (self._shapes[row, mode], (width * owners[self._rows][row] + mode, row)),
            (width * len(self.groups), len(self._rows)),
        )
        self.levelling = self._levelling(table)

    def _runs(self, table: pd.DataFrame) -> Array:
        """By group: if its isochores cross the dome, their number in each phase; else 1."""
        known = table[["isochore", "phase"]].assign(group=self.group_of)
        runs = known.dropna(subset="isochore").drop_duplicates()
        counts = np.bincount(runs.group, minlength=len(self.groups))
        return np.where(self.count(known.phase.eq("two_phase").to_numpy()) > 0, counts, 1).clip(1)

    def _modes(self, table: pd.DataFrame, shared: Array) -> Array:
        shapes, states = np.ones((len(table), MODES)), table[["T_K", "p_Pa"]].to_numpy(float)
        for rows in (self.groups[number] for number in np.flatnonzero(self.is_measured)):
            shapes[rows, 1:] = _DRIFT * np.apply_along_axis(_standardised, 0, states[rows])
        return shapes * shared[:, None]

    def _levelling(self, table: pd.DataFrame) -> Array:
        """By group, the variance with which it claims no more than its quantity's median group."""
        stated = (table.uncertainty / table.value).abs().where(lambda x: x > 0)
        by_group = stated.groupby(self.group_of).median().where(self.is_measured)
        typical = by_group.groupby(self.labels.quantity).transform("median")
        return np.fmax((typical / by_group).to_numpy() ** 2, 1.0)

    def _find_neighbours(self, places: Array) -> tuple[sparse.csr_array, Array]:
        """By row and group: whether that group, of another laboratory, has a value of the row's
        quantity nearby. And by group: in how many of its laboratory's papers, on average, its
        values have such a neighbour, counting its own."""
        pairs = [np.empty((2, 0), np.intp)]
        # A saturated liquid is measured as any other is. Two cells never hold the same meniscus.
        kinds = self.labels.quantity[self.is_measured].str.removeprefix("liquid_")
        kinds = kinds[kinds != "meniscus_height"]
        for numbers in kinds.groupby(kinds).groups.values():
            rows = np.concatenate([self.groups[number] for number in numbers])
            for number in numbers if len(numbers) > 1 else ():
                others = rows[self.set_of_group[self.group_of[rows]] != self.set_of_group[number]]
                gaps = KDTree(places[self.groups[number]]).query(places[others], p=np.inf)[0]
                pairs.append(np.array(np.broadcast_arrays(others[gaps <= 1], number)))
        rows, groups = np.hstack(pairs)
        is_kin = self._laboratory_of_group[groups] == self._laboratory_of_group[self.group_of[rows]]
        kin = self.count(np.bincount(rows[is_kin], minlength=len(places)))
        entries = np.ones((~is_kin).sum()), (rows[~is_kin], groups[~is_kin])
        return (
            sparse.csr_array(entries, (len(places), len(self.groups))),
            1 + kin / np.bincount(self.group_of),
        )

    def count(self, rows: Array) -> Array:
        """By group: the sum of these numbers or truth values, which are by row."""
        return np.bincount(self.group_of, rows, len(self.groups))

    def overlap(self, is_present: Array) -> tuple[Array, Array]:
        """Among the rows that are present: which groups are lone, and which can be outvoted."""
        sizes = self.count(is_present)
        present = np.flatnonzero(sizes > 0)
        laboratories = sparse.csr_array(
            (np.ones(len(present)), (present, self._laboratory_of_group[present])),
            (len(self.groups), len(self.groups)),
        )
        others = (self._neighbours @ laboratories > 0).sum(axis=1) * is_present
        return (
            self.count(others > 0) < _LONE_SHARE * sizes,
            self.count(others >= _FEWEST_TO_OUTVOTE) > 0,
        )

    def random_effects(self, weights: Array, variances: Array) -> "RandomEffects":
        """For these weights of the rows, and variances of theta; 0 leaves a group no modes."""
        variances, width = np.where(self._has_prior_modes, 1.0, variances), self._shapes.shape[1]
        projection = self._by_mode.copy()
        projection.data *= weights[self._rows][projection.indices]
        gram = np.reshape(projection @ self._shapes, (len(self.groups), width, width))
        return RandomEffects(
            self._rows, self._by_mode.T, projection, gram * variances[:, None, None], variances
        )


@dataclass(frozen=True)
class RandomEffects:
    """The modes of all groups, with theta ~ N(0, v I) and the weights W of the rows.

    Eliminating theta group by group keeps the cost linear in the number of values.
    """

    rows: Array  # those that have modes, which are those of S
    modes: sparse.csc_array  # S
    projection: sparse.csr_array  # S'W
    gram: Array  # v S'WS, by group
    variances: Array  # v

    def projected(self, columns: Array) -> Array:
        """S'W times the columns, by group and mode."""
        return np.reshape(self.projection @ columns[self.rows], (*self.gram.shape[:2], -1))

    def taken_off(self, columns: Array, amplitudes: Array) -> Array:
        """The columns, from which the modes with these amplitudes are subtracted in place."""
        sizes = np.reshape(amplitudes, (self.modes.shape[1], *columns.shape[1:]))
        columns[self.rows] -= self.modes @ sizes
        return columns

    def covariances(self) -> Array:
        """H = (S'WS + I/v)^-1, that of each group's theta for a given equation."""
        return self.variances[:, None, None] * np.linalg.inv(np.eye(self.gram.shape[1]) + self.gram)

    def decorrelated(self, columns: Array) -> Array:
        """Residuals, or a design, changed so that plain weights W give the fit with modes.

        That is W^(-1/2) (I + v W^(1/2) S S' W^(1/2))^(-1/2) W^(1/2) times the columns.
        """
        if not self.variances.any():
            return columns
        sizes, axes = np.linalg.eigh(self.gram)
        root = np.sqrt(1 + sizes)
        shrunk = axes * (self.variances[:, None] / (root * (1 + root)))[:, None, :]
        amplitudes = shrunk @ (axes.mT @ self.projected(columns))
        return self.taken_off(columns.copy(), amplitudes)
