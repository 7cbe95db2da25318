"""What changed between two results folders."""

from pathlib import Path

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.fluid import TRANSPORT_COLUMNS
from sf6eos.storage.artifacts import open_artifact, read_artifact
from sf6eos.words import some

_NUMBERS = ["T_K", "p_Pa", "value", "uncertainty", "below_Tc_K", "T_std_K", "p_std_Pa"]
_CONTENT = [*_NUMBERS, "origin", "role", "excluded"]
# Older runs lack these.
_LATER_CONTENT = ["rho_kg_m3", "phase", "trusted", "shared_fraction"]
_TABLE_KEYS = {
    "single_phase": ["T_K", "p_Pa"],
    "critical_region": ["T_K", "rho_kg_m3"],
    "isochores": ["T_K", "rho_kg_m3"],
    "saturation": ["T_K"],
}
# Rows at the same tau move with the critical point. Within this share they are the same state.
_MOVED = 0.01
_CORRELATED = (*TRANSPORT_COLUMNS, "surface_tension_N_m")
# These pass through zero, so a change is measured against their typical size.
_SIGNED = ("u_J_kg", "h_J_kg", "s_J_kgK", "mu_JT_K_Pa")


def _match(old: pd.DataFrame, new: pd.DataFrame, keys: list[str]) -> tuple[Array, Array]:
    """The index labels of rows with equal keys; repeated keys pair off in order."""
    left, right = (
        frame[keys].assign(repeat=frame.groupby(keys, dropna=False).cumcount(), label=frame.index)
        for frame in (old, new)
    )
    pairs = left.merge(right, on=[*keys, "repeat"])
    return pairs.label_x.to_numpy(), pairs.label_y.to_numpy()


def observation_changes(old_folder: Path, new_folder: Path) -> pd.DataFrame:
    """A value that only moved to another line has not changed."""
    old, new = (
        read_artifact(f / "ingest" / "observations.parquet") for f in (old_folder, new_folder)
    )
    changes, content = [], _CONTENT + [key for key in _LATER_CONTENT if key in old and key in new]
    for keys in (content, ["T_K", "p_Pa"], ["value"], ["row"]):
        was, now = _match(old, new, ["dataset", "quantity", *keys])
        if keys is not content:
            for before, after in zip(
                old.loc[was].to_dict("records"), new.loc[now].to_dict("records"), strict=True
            ):
                detail = "; ".join(
                    f"{key} {before[key]} -> {after[key]}"
                    for key in content
                    if str(before[key]) != str(after[key])
                )
                changes.append(
                    ("changed", after["dataset"], after["row"], after["quantity"], detail)
                )
        old, new = old.drop(was), new.drop(now)
    for change, frame in (("removed", old), ("added", new)):
        changes += [
            (change, r.dataset, r.row, r.quantity, f"{r.value} at {r.T_K} K")
            for r in frame.itertuples()
        ]
    table = pd.DataFrame(changes, columns=["change", "dataset", "row", "quantity", "detail"])
    return table.sort_values(["dataset", "row"], kind="stable")


def _parameters(folder: Path) -> pd.DataFrame:
    keys, numbers = ["model", "variant", "name"], ["value", "std_error"]
    paths = sorted(folder.glob("fits/*/parameters.parquet"))
    fits = [read_artifact(path).assign(model=path.parent.name) for path in paths]
    table = pd.concat([pd.DataFrame(columns=keys + numbers), *fits])
    return table.set_index(keys)[numbers].astype(float)


def parameter_changes(old_folder: Path, new_folder: Path) -> pd.DataFrame:
    """Parameters that moved, by how many of their (old) standard errors; largest first."""
    old, new = _parameters(old_folder), _parameters(new_folder)
    errors = old.std_error.combine_first(new.std_error)
    table = pd.DataFrame({"old": old.value, "new": new.value, "std_error": errors})
    table = table[(table.old != table.new) & table[["old", "new"]].notna().any(axis=1)]
    shifts = (table.new - table.old) / table.std_error
    table = table.assign(shift_in_std_errors=shifts).reset_index()
    return table.sort_values("shift_in_std_errors", key=abs, ascending=False, kind="stable")


class TablePair:
    """One table of two runs, with its rows matched. It reads a column at a time."""

    def __init__(self, old_path: Path, new_path: Path) -> None:
        self._files = [open_artifact(path)[0] for path in (old_path, new_path)]
        self.name, keys = old_path.stem, _TABLE_KEYS[old_path.stem]
        old, new = self._read(*keys)
        was, now = _match(old, new, keys)
        before, after = (file.schema_arrow.names for file in self._files)
        self._taus = pd.Series(dtype=float)  # by new row, of those that are matched by it
        if "tau" in before and "tau" in after:
            taus = self._read("tau")
            rest = (
                x.drop(rows).map("{:.4e}".format) for x, rows in zip(taus, (was, now), strict=True)
            )
            more = _match(next(rest), next(rest), ["tau"])
            is_near = np.isclose(old.iloc[more[0]], new.iloc[more[1]], _MOVED).all(axis=1)
            was, now = np.append(was, more[0][is_near]), np.append(now, more[1][is_near])
            self._taus = taus[1].tau[more[1][is_near]] * (-1 if self.name == "saturation" else 1)
        self._rows, self._states = (was, now), new
        self.columns = [name for name in before if name in after and name not in ("phase", "tau")]
        # A row that crossed the dome holds another phase's values, so it is only counted.
        is_same = np.equal(*self.values("phase"))
        counts = (~is_same).sum(), len(old) - len(was), len(new) - len(now)
        self._rows = was[is_same], now[is_same]
        self.sentence = "{} rows compared, {} changed phase, {} removed, {} added".format(
            len(was), *counts
        )
        if others := sorted({*before} ^ {*after}):
            self.sentence += f"; only one run has {some(others)}"
        self.has_other_shape = bool(any(counts) or others)

    def _read(self, *names: str) -> list[pd.DataFrame]:
        return [file.read(list(names)).to_pandas() for file in self._files]

    def values(self, name: str) -> list[Array]:
        """Old and new, in the matched rows."""
        pairs = zip(self._read(name), self._rows, strict=True)
        return [frame[name].to_numpy()[rows] for frame, rows in pairs]

    def state(self, row: int) -> dict[str, float]:
        """By column, what is the same in both runs."""
        state = self._states.loc[label := self._rows[1][row]]
        if label in self._taus.index:
            return {"tau": self._taus[label] + 0.0, **state.drop("T_K")}
        return dict(state)

    def place(self, row: int) -> str:
        return ", ".join(f"{key} = {x:.10g}" for key, x in self.state(row).items())

    def changes(self) -> pd.DataFrame:
        """Each column's largest change. The correlations and the uncertainties come last."""
        rows = []
        for name in self.columns:
            before, after = self.values(name)
            differs = (before != after) & ~(np.isnan(before) & np.isnan(after))
            if not (found := np.flatnonzero(differs)).size:
                continue
            size = np.abs(before[found])
            with np.errstate(all="ignore"):
                change = (after - before)[found] / (
                    np.median(size) if name.endswith(_SIGNED) else size
                )
            largest = np.nan_to_num(np.abs(change), nan=-1, posinf=-1).argmax()
            worst = found[largest]
            rows.append(
                (name, 100 * change[largest], before[worst], after[worst], self.place(worst))
            )
        table = pd.DataFrame(rows, columns=["column", "change_percent", "old", "new", "where"])
        table = table.sort_values("change_percent", key=abs, ascending=False)
        follows = [name.endswith(_CORRELATED) or "_std_" in name for name in table.column]
        return table.iloc[np.argsort(follows, kind="stable")]
