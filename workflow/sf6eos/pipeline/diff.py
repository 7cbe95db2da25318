"""What changed between two results folders."""

from pathlib import Path

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.storage.artifacts import open_artifact, read_artifact

_NUMBERS = ["T_K", "p_Pa", "value", "uncertainty", "below_Tc_K", "T_std_K", "p_std_Pa"]
_CONTENT = [*_NUMBERS, "origin", "role", "excluded"]
_TABLE_KEYS = {
    "single_phase": ["T_K", "p_Pa"],
    "critical_region": ["T_K", "rho_kg_m3"],
    "saturation": ["T_K"],
}
_CORRELATED = ("viscosity_Pa_s", "conductivity_W_mK", "Prandtl", "permittivity", "tension_N_m")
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
    changes = []
    for keys in (_CONTENT, ["T_K", "p_Pa"], ["value"], ["row"]):
        was, now = _match(old, new, ["dataset", "quantity", *keys])
        if keys is not _CONTENT:
            for before, after in zip(
                old.loc[was].to_dict("records"), new.loc[now].to_dict("records"), strict=True
            ):
                detail = "; ".join(
                    f"{key} {before[key]} -> {after[key]}"
                    for key in _CONTENT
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


def table_changes(old_path: Path, new_path: Path) -> tuple[str, pd.DataFrame]:
    """A sentence on the rows, and each column's largest change, read a column at a time."""
    files = [open_artifact(path)[0] for path in (old_path, new_path)]
    keys = _TABLE_KEYS[old_path.stem]

    def read(*names: str) -> list[pd.DataFrame]:
        return [file.read(list(names)).to_pandas() for file in files]

    old, new = read(*keys)
    was, now = _match(old, new, keys)
    if old_path.stem == "saturation":  # the rows near Tc move with it, at the same tau
        near = (
            frame.drop(rows).map("{:.4e}".format)
            for frame, rows in zip(read("tau"), (was, now), strict=True)
        )
        more = _match(next(near), next(near), ["tau"])
        was, now = np.concatenate([was, more[0]]), np.concatenate([now, more[1]])
    before, after = (frame.phase for frame in read("phase"))
    switched = int((before.array[was] != after.array[now]).sum())
    sentence = (
        f"{len(was)} rows compared, {switched} changed phase, {len(old) - len(was)} removed, "
        f"{len(new) - len(now)} added"
    )
    rows, shared = [], set(files[1].schema_arrow.names) - {"phase", "tau", "quality"}
    # The correlations only follow the state, and would crowd out the columns that they follow.
    shared = {name for name in shared if not name.endswith(_CORRELATED)}
    for name in (n for n in files[0].schema_arrow.names if n in shared and "_std_" not in n):
        before, after = (
            frame[name].to_numpy()[at] for frame, at in zip(read(name), (was, now), strict=True)
        )
        valid = np.flatnonzero(
            np.isfinite(before) & np.isfinite(after) & (before != after) & (before != 0)
        )
        if valid.size:
            size = np.abs(before[valid])
            size = np.median(size) if name.endswith(_SIGNED) else size
            change = (after[valid] - before[valid]) / size
            largest = np.abs(change).argmax()
            worst = valid[largest]
            place = ", ".join(f"{key} = {new[key].iloc[now[worst]]:.10g}" for key in keys)
            rows.append((name, 100 * change[largest], before[worst], after[worst], place))
    table = pd.DataFrame(rows, columns=["column", "change_percent", "old", "new", "where"])
    return sentence, table.sort_values("change_percent", key=abs, ascending=False)
