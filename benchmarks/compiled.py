"""The exported C: how well it agrees with `state`, how fast it is, and the piston effect's time.

python benchmarks/compiled.py
"""

import ctypes
import re
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import sf6eos
from sf6eos.arrays import Array
from sf6eos.export.c_source import c_files
from sf6eos.properties.equation import INPUT_COLUMNS, Equation
from sf6eos.properties.rows import Phase
from sweep import sample

PAIRS = [("T", "rho"), ("T", "p"), ("p", "h"), ("p", "s"), ("rho", "u")]
PAIRS += [("T", "quality"), ("p", "quality")]
NO_TRANSPORT = 64
_MANY = """
#include "fluid.h"
void many(int inputs, int count, const double *a, const double *b, sf6eos_result *r, int *status) {
    for (int i = 0; i < count; i++) status[i] = sf6eos_state(&%s, inputs, a[i], b[i], r + i);
}
"""
# No input is known better than this, after the rounding in the sums that gave it.
_ROUNDING = 1e-13


def write_files(eos: Equation, folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    for name, text in c_files(eos).items():
        (folder / name).write_text(text, encoding="utf-8")


class Compiled:
    def __init__(self, eos: Equation, folder: Path) -> None:
        write_files(eos, folder)
        name = re.findall(r"extern const sf6eos_fluid (\w+)", (folder / "fluid.h").read_text())[0]
        (folder / "many.c").write_text(_MANY % name)
        sources = ["many.c", "sf6eos.c", "fluid.c", "-lm"]
        subprocess.run(
            ["cc", "-O2", "-shared", "-fPIC", "-o", "many.so", *sources], cwd=folder, check=True
        )
        self._many = ctypes.CDLL(str(folder / "many.so")).many
        fields = re.findall(
            r"double (T_K.*?);\s+int phase", (folder / "sf6eos.h").read_text(), re.S
        )
        names = re.findall(r"\w+", fields[0].replace("double", ""))
        self._type = np.dtype([*((name, float) for name in names), ("phase", np.intc)], align=True)

    def states(self, inputs: int, first: Array, second: Array) -> pd.DataFrame:
        a, b = (np.ascontiguousarray(x, float) for x in np.broadcast_arrays(first, second))
        results, status = np.ones(len(a), self._type), np.zeros(len(a), np.intc)
        start = time.perf_counter()
        self._many(inputs, len(a), *(x.ctypes for x in (a, b, results, status)))
        self.seconds = time.perf_counter() - start
        names = np.array([phase.name.lower() for phase in Phase])[results["phase"]]
        return pd.DataFrame(results).assign(phase=np.where(status, "", names), status=status)


def inputs_of(states: pd.DataFrame, pair: tuple[str, str]) -> dict[str, Any]:
    rows = states[states.phase != "two_phase"] if pair == ("T", "p") else states
    rows = rows.dropna(subset=[INPUT_COLUMNS[name] for name in pair])
    return {name: rows[INPUT_COLUMNS[name]].to_numpy() for name in pair}


def disagreements(eos: Equation, compiled: Compiled, states: pd.DataFrame) -> dict[str, int]:
    """By pair, the states that fail, or differ by more than 1e-8; within |tau| < 1e-3, by 1e-5.

    A property that the rounding of the inputs moves by more gets that much too. Those that pass
    through zero are measured against their usual size. Within |tau| < 1e-7, only T is compared.
    """
    options: dict[str, Any] = {"derivatives": True, "transport": bool(eos.fluid.correlations)}
    found, R, point = {}, eos.fluid.gas_constant, eos.critical
    sizes = dict.fromkeys(("u_J_kg", "h_J_kg"), R * point.T_K) | {"s_J_kgK": R, "quality": 1.0}
    sizes |= {"alpha_p_1_K": 0.1 / point.T_K, "mu_JT_K_Pa": 1 / (R * point.rho_kg_m3) / 10}
    sizes["dp_dT_rho"] = 1e-6
    for number, pair in enumerate(PAIRS):
        given = inputs_of(states, pair)
        ours, theirs = eos.state(**given, **options), compiled.states(number, *given.values())
        columns = ours.columns.intersection(theirs.columns).drop("phase")
        wanted, distance = ours[columns], (ours.T_K / point.T_K - 1).abs()
        scale = wanted.abs() + pd.Series(sizes).reindex(columns).fillna(0)
        allowed, is_edge = scale.mul(np.where(distance < 1e-3, 1e-5, 1e-8), axis=0), distance < 1e-7
        for name in pair:
            for sign in (1, -1):
                size = np.abs(given[name]) + 100 * sizes.get(INPUT_COLUMNS[name], 0)
                moved = eos.state(
                    **given | {name: given[name] + sign * _ROUNDING * size}, **options
                )
                allowed += 10 * (moved[columns] - wanted).abs().fillna(0)
                is_edge |= moved.phase != ours.phase
        is_same = ((theirs[columns] - wanted).abs() <= allowed) | (
            theirs[columns].isna() & wanted.isna()
        )
        is_same = (is_same.all(axis=1) & (theirs.phase == ours.phase)) | (is_edge & is_same.T_K)
        has_state = ours.rho_kg_m3.notna()
        is_wrong = np.where(has_state, ~is_same, (theirs.status == 0) & ~is_edge)
        found[f"({', '.join(pair)})"] = int(is_wrong.sum())
    return found


def _peer_seconds(pair: tuple[str, str], given: dict[str, Array], has_transport: bool) -> float:
    from CoolProp import CoolProp

    keys = {
        "T": "T",
        "rho": "Dmass",
        "p": "P",
        "h": "Hmass",
        "s": "Smass",
        "u": "Umass",
        "quality": "Q",
    }
    first, second = (CoolProp.get_parameter_index(keys[name]) for name in pair)
    rows = zip(*(values.tolist() for values in given.values()), strict=True)
    updates = [CoolProp.generate_update_pair(first, a, second, b) for a, b in rows]
    state, start = CoolProp.AbstractState("HEOS", "SF6"), time.perf_counter()
    for update in updates:
        try:
            state.update(*update)
            state.p(), state.rhomass(), state.hmass(), state.smass()
            if has_transport and not 0 < state.Q() < 1:
                state.viscosity(), state.conductivity()
        except ValueError:
            continue
    return time.perf_counter() - start


def speed(compiled: Compiled, states: pd.DataFrame) -> pd.DataFrame:
    """CoolProp gives four properties, and then also viscosity and conductivity; we give all."""
    rows = {}
    for number, pair in enumerate(PAIRS):
        given, row = inputs_of(states, pair), dict[str, float]()
        for label, flag in (("", NO_TRANSPORT), (" with transport", 0)):
            ours, peer = [], []
            for _ in range(3):
                count = len(compiled.states(number + flag, *given.values()))
                ours.append(compiled.seconds)
                peer.append(_peer_seconds(pair, given, not flag))
            row |= {f"µs{label}": 1e6 * min(ours) / count, f"ratio{label}": min(peer) / min(ours)}
        rows[", ".join(pair)] = row
    return pd.DataFrame(rows).T


def piston_times(eos: Equation) -> pd.DataFrame:
    """t1 in seconds, for a layer of 1 cm. Each equation is at its own critical density and Tc."""
    from CoolProp.CoolProp import PropsSI

    def t1(rho: float, cp: Array, cv: Array, conductivity: Array) -> Array:
        return np.asarray(1e-4 * rho * cp / (conductivity * (cp / cv - 1) ** 2))

    tau, rho = 10.0 ** -np.arange(1, 7), eos.critical.rho_kg_m3
    ours = eos.state(T=eos.critical.T_K * (1 + tau), rho=rho, transport=True)
    Tc, rho_c = (PropsSI(key, "SF6") for key in ("Tcrit", "rhocrit"))
    peer = (PropsSI(key, "T", list(Tc * (1 + tau)), "D", rho_c, "SF6") for key in ("C", "O", "L"))
    times = t1(rho, ours.cp_J_kgK, ours.cv_J_kgK, ours.conductivity_W_mK)
    return pd.DataFrame({"ours": times, "CoolProp": t1(rho_c, *peer)}, tau)


def main() -> None:
    eos = sf6eos.load(zero="IIR")  # as CoolProp has it
    with tempfile.TemporaryDirectory() as scratch:
        compiled, states = Compiled(eos, Path(scratch)), sample(eos, 20_000, seed=0)
        print(f"Of {len(states):,} states, these differ: {disagreements(eos, compiled, states)}")
        print("Ratios to AbstractState, which include Python's overhead on its side:")
        print(speed(compiled, states[:5000]).round(1).to_string())
    print(piston_times(eos).to_string(float_format="{:.2g}".format))


if __name__ == "__main__":
    main()
