"""A seeded sweep of the solvers. A tenth of the states crowd the boundaries and the critical point.

Every state starts as (T, rho), where no root is sought, and must be found again from each of the
other pairs.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import sf6eos
from sf6eos.properties.equation import INPUT_COLUMNS, PAIRS, Equation
from sf6eos.properties.storage import load_fit

# Fitted to their references alone: water from 273.16 K, and pentane from 175 K, which is 0.37 Tc.
COLD_FITS = Path(__file__).parents[1] / "tests" / "fixtures" / "cold_fits"
_ROUNDING, _QUALITY_ROUNDING = 1e-13, 2e-11
FLUID_PHASES = ["gas", "liquid", "supercritical", "two_phase"]


def sample(eos: Equation, count: int, seed: int) -> pd.DataFrame:
    random, point, few = np.random.default_rng(seed), eos.critical, count // 40
    limits = eos.fluid.range

    def offsets(smallest: float, largest: float) -> np.ndarray:
        return random.choice([-1, 1], few) * 10 ** random.uniform(smallest, largest, few)

    T = random.uniform(limits.T_min_K, limits.T_max_K, count - 4 * few)
    # The last group of states covers the edge of the range itself.
    highest = 0.9999 * np.minimum(limits.solid_pressure(T), limits.p_max_Pa)
    anywhere = eos.state(T=T, p=np.exp(random.uniform(np.log(100), np.log(highest)))).rho_kg_m3
    # Half are uniform in density instead, which fills the dome.
    densest = eos.state(T=T, p=highest).rho_kg_m3
    parts = [(T, np.where(random.random(len(T)) < 0.5, anywhere, densest * random.random(len(T))))]

    parts.append((point.T_K * (1 + offsets(-10, -2)), point.rho_kg_m3 * (1 + offsets(-7, -0.5))))
    for T in (
        random.uniform(limits.coldest_liquid_K, point.T_K, few),
        point.T_K * (1 - np.abs(offsets(-9, -2))),
    ):
        edges = eos.saturation(T=T)
        edge = np.where(random.random(few) < 0.5, edges.liquid_rho_kg_m3, edges.vapour_rho_kg_m3)
        parts.append((T, edge * (1 + offsets(-8, -3))))
    T = random.uniform(limits.T_min_K, 1.035 * point.T_K, few)
    p = np.minimum(limits.solid_pressure(T), limits.p_max_Pa) * (1 - np.abs(offsets(-9, -3)))
    parts.append((T, eos.state(T=T, p=p).rho_kg_m3))
    T, rho = (np.concatenate(column) for column in zip(*parts, strict=True))
    return eos.state(T=T, rho=rho)


def _is_same_state(
    eos: Equation, original: pd.DataFrame, again: pd.DataFrame, pair: tuple[str, ...]
) -> pd.Series:
    """Within what rounding allows.

    A quality fixes the density only as well as T or p fixes the closing dome. In a cold mixture the
    vapour is so light that a quality of 1e-11 shows in the density; and h - T s, which fixes T,
    hardly changes with it, in proportion to Z. A state that close to the edge of the dome may be
    found on either side of it, so it counts as a mixture if either answer is one.
    """
    is_mixed = (original.phase == "two_phase") | (again.phase == "two_phase")
    in_T = 1e-10 + np.where(is_mixed & (pair == ("h", "s")), _ROUNDING / original.Z, 0)
    closing = 1e-14 / (1 - original.T_K / eos.critical.T_K) if "quality" in pair else 0
    by_quality = np.where(is_mixed, (in_T - 1e-10 + _QUALITY_ROUNDING) / original.Z, 0)
    same_T = (again.T_K / original.T_K - 1).abs() < in_T
    return same_T & ((again.rho_kg_m3 / original.rho_kg_m3 - 1).abs() < 1e-8 + closing + by_quality)


def failures(eos: Equation, states: pd.DataFrame) -> dict[str, int]:
    """How many states fail each check. Near the critical point p fixes rho only to kappa p eps."""
    states = states[states.phase.isin(FLUID_PHASES)].reset_index(drop=True)
    single = states.phase != "two_phase"
    found = {
        "dp/drho or cv not positive": ~(states.cv_J_kgK > 0) | (single & ~(states.kappa_T_1_Pa > 0))
    }
    again = eos.state(T=states.T_K, p=states.p_Pa)
    allowed = 1e-10 + 1e-13 * states.kappa_T_1_Pa * states.p_Pa
    on_line = (states.p_Pa / eos.saturation(T=states.T_K).p_Pa - 1).abs() < 2e-12
    found["(T, p)"] = np.where(
        again.phase == "two_phase",
        ~on_line,
        ~((again.rho_kg_m3 / states.rho_kg_m3 - 1).abs() < allowed),
    )
    for pair in PAIRS[2:]:
        chosen = states[~single] if "quality" in pair else states
        again = eos.state(**{name: chosen[INPUT_COLUMNS[name]] for name in pair})
        is_same = _is_same_state(eos, chosen, again, pair)
        if "another_root" in again:  # then the answer need only be a root, and say so
            found_again = eos.state(T=again.T_K, rho=again.rho_kg_m3)[["p_Pa", "s_J_kgK"]]
            is_root = np.isclose(found_again, chosen[["p_Pa", "s_J_kgK"]], 1e-8, [1e-3, 1e-6])
            is_same |= again.another_root & is_root[:, int("s" in pair)]
        found[f"({', '.join(pair)})"] = ~is_same
    return {name: int(np.sum(wrong)) for name, wrong in found.items()}


def differences_of_at(eos: Equation, states: pd.DataFrame) -> dict[str, int]:
    """How many states `at` gives otherwise than `state` does, by pair."""
    # Rounding alone moves a state next to the critical point by more than is allowed here.
    states, found = states[(states.T_K / eos.critical.T_K - 1).abs() > 1e-5], {}
    for pair in PAIRS:
        chosen = states[states.phase != "two_phase"] if pair == ("T", "p") else states
        given = pd.DataFrame({name: chosen[INPUT_COLUMNS[name]] for name in pair}).dropna()
        if given.empty:
            continue
        rows = eos.state(**given)
        each = pd.DataFrame([eos.at(**row) for row in given.to_dict("records")], rows.index)
        is_same = _is_same_state(eos, rows, each, pair) | (
            rows.rho_kg_m3.isna() & (rows.phase == each.phase)
        )
        is_same &= np.equal(rows.get("another_root", False), each.get("another_root", False))
        found[f"at({', '.join(pair)})"] = int((~is_same).sum())
    return found


def main() -> int:
    failed = False
    for name, count in (("SF6", 1_000_000), ("water", 200_000), ("pentane", 200_000)):
        eos = sf6eos.load() if name == "SF6" else load_fit(COLD_FITS / name)
        states = sample(eos, count, seed=0)
        wrong = failures(eos, states) | differences_of_at(eos, states[:: count // 2000])
        print(f"{name}: {states.phase.value_counts().to_dict()}\nFailures: {wrong}")
        failed |= any(wrong.values())
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
