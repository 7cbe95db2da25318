"""The public API against CoolProp's exact backend: arrays with the same columns, and one state."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from CoolProp import CoolProp
from CoolProp.CoolProp import PropsSI
from scipy.integrate import solve_ivp

import sf6eos
from measure import best_times
from sf6eos.properties.equation import INPUT_COLUMNS, Equation
from sf6eos.properties.molar import molar_column

COUNT, SINGLE_COUNT, OPTION_COUNT = 100_000, 2_000, 500
FLUID = "HEOS::SF6"
OUTPUTS = [
    *("T", "P", "D", "U", "H", "S", "O", "C", "A", "Z"),
    *("isothermal_compressibility", "isobaric_expansion_coefficient", "d(T)/d(P)|Hmass"),
]
KEYS = {"T": "T", "p": "P", "rho": "D", "h": "H", "s": "S", "u": "U", "quality": "Q"}
# The pairs, with how many states CoolProp solves in about a second.
PAIRS = {
    ("T", "rho"): COUNT,
    ("T", "p"): COUNT,
    ("T", "quality"): COUNT,
    ("p", "quality"): COUNT,
    ("p", "h"): 20_000,
    ("p", "s"): 20_000,
    ("rho", "u"): 20_000,
    ("p", "rho"): 20_000,
    ("T", "s"): 20_000,
    ("h", "s"): 5_000,
}
Inputs = dict[str, Any]


def random_states(eos: Equation) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Single phases over the whole range, and mixtures up to 0.7 K below Tc."""
    random = np.random.default_rng(0)
    T = random.uniform(224, 625, 2 * COUNT)
    states = eos.state(T=T, p=np.exp(random.uniform(np.log(1e4), np.log(1.5e8), len(T))))
    mixtures = eos.state(T=random.uniform(224, 318, COUNT), quality=random.random(COUNT))
    return states[states.phase != "solid"].head(COUNT), mixtures


def inputs_of(states: pd.DataFrame, pair: tuple[str, str]) -> tuple[Inputs, Inputs]:
    """Ours and CoolProp's, whose energies and entropy have another zero."""
    ours = {name: states[INPUT_COLUMNS[name]].to_numpy() for name in pair}
    T, rho = states.T_K.to_numpy(), states.rho_kg_m3.to_numpy()
    return ours, {
        KEYS[name]: PropsSI(KEYS[name], "T", T, "D", rho, FLUID) if name in "hsu" else values
        for name, values in ours.items()
    }


def row(name: str, count: int, *calls: Callable[[], object]) -> None:
    ours, *theirs = (1e6 * seconds / count for seconds in best_times(*calls))
    print(f"{name:14}{ours:9.2f}" + "".join(f"{time:14.2f}{time / ours:7.2f}" for time in theirs))


def each_state(eos: Equation, ours: Inputs, number: type = float, **options: Any) -> None:
    (first, a), (second, b) = ours.items()
    for x, y in zip(map(number, a.tolist()), map(number, b.tolist()), strict=True):
        eos.at(**{first: x, second: y}, **options)


def each_props_si(theirs: Inputs, output: str = "G") -> None:
    (first, a), (second, b) = theirs.items()
    for x, y in zip(a.tolist(), b.tolist(), strict=True):
        try:
            PropsSI(output, first, x, second, y, FLUID)
        except ValueError:
            continue


def each_abstract_state(theirs: Inputs) -> None:
    state, (a, b) = CoolProp.AbstractState("HEOS", "SF6"), theirs.values()
    first, second = map(CoolProp.get_parameter_index, theirs)
    for x, y in zip(a.tolist(), b.tolist(), strict=True):
        try:
            state.update(*CoolProp.generate_update_pair(first, x, second, y))
            state.hmass()
        except ValueError:
            continue


def vessel(contents: Callable[[float, float], tuple[float, float]], u: float) -> None:
    """The manual's example. `contents` gives T, and the h of what leaves, from rho and u."""

    def change(_: float, y: Any) -> list[float]:
        return [-0.05, -0.05 * contents(y[0] / 0.05, y[1] / y[0])[1]]

    solve_ivp(change, (0, 300), [30, 30 * u], rtol=1e-8)


def vessel_row(eos: Equation) -> None:
    def ours(rho: float, u: float) -> tuple[float, float]:
        T = eos.at(rho=rho, u=u).T_K
        return T, eos.at(T=T, quality=1).h_J_kg

    def theirs(rho: float, u: float) -> tuple[float, float]:
        T = PropsSI("T", "D", rho, "U", u, FLUID)
        return T, PropsSI("H", "T", T, "Q", 1, FLUID)

    u = eos.at(T=300, rho=600).u_J_kg, PropsSI("U", "T", 300, "D", 600, FLUID)
    row("the vessel", 1000, partial(vessel, ours, u[0]), partial(vessel, theirs, u[1]))


def option_rows(eos: Equation, single: pd.DataFrame, mixtures: pd.DataFrame) -> None:
    """The ratio to PropsSI, asked for a value that the option adds."""
    ends = eos.state(T=mixtures.T_K, quality=mixtures.quality.round())
    cases: dict[str, tuple[Equation, dict[str, Any], str]] = {
        "float32": (eos, {"number": np.float32}, "G"),
        "molar, IIR": (sf6eos.load(zero="IIR"), {"basis": "molar"}, "Gmolar"),
        "transport": (eos, {"transport": True}, "L"),
        "derivatives": (eos, {"derivatives": True}, "d(D)/d(P)|H"),
    }
    print(f"{'':14}{'two phases':>12}" + "".join(f"{name:>12}" for name in cases))
    for pair in PAIRS:
        ratios = []
        states = ends if "quality" in pair else single
        ours, theirs = inputs_of(mixtures, pair)
        calls = [(partial(each_state, eos, ours), partial(each_props_si, theirs))]
        for own, options, output in cases.values():
            basis, theirs = options.get("basis", "mass"), inputs_of(states, pair)[1]
            same = (
                own.state(T=states.T_K, quality=states.quality)
                if "quality" in pair
                else own.state(T=states.T_K, p=states.p_Pa)
            )
            mass = own.fluid.molar_mass_kg_mol ** (basis == "molar")
            ours = {
                n: same[INPUT_COLUMNS[n]].to_numpy() * mass ** molar_column(INPUT_COLUMNS[n])[1]
                for n in pair
            }
            calls.append(
                (partial(each_state, own, ours, **options), partial(each_props_si, theirs, output))
            )
        for number, both in enumerate(calls):
            times = (
                best_times(*both, repeats=7) if number or pair != ("T", "p") else [np.nan, np.nan]
            )
            ratios.append(times[1] / times[0])
        print(f"{', '.join(pair):14}" + "".join(f"{ratio:12.2f}" for ratio in ratios))
    ours, theirs = inputs_of(single.head(100), ("T", "p"))
    row(
        "uncertainty",
        100,
        partial(each_state, eos, ours, uncertainty=True),
        partial(each_props_si, theirs),
    )


def main() -> None:
    eos = sf6eos.load()
    single, mixtures = random_states(eos)
    print(f"Arrays, microseconds a state\n{'':14}{'sf6eos':>9}{'PropsSI':>14}{'ratio':>7}")
    for pair, count in PAIRS.items():
        ours, theirs = inputs_of((mixtures if "quality" in pair else single).head(count), pair)
        flat = [part for item in theirs.items() for part in item]
        row(
            ", ".join(pair),
            count,
            partial(eos.state, **ours),
            partial(PropsSI, OUTPUTS, *flat, FLUID),
        )
    T = mixtures.T_K.to_numpy()
    row(
        "saturation",
        COUNT,
        lambda: eos.saturation(T=T),
        lambda: [PropsSI(OUTPUTS, "T", T, "Q", q, FLUID) for q in (0, 1)],
    )
    print("One state a call, microseconds: every property from `at`, one from CoolProp")
    print(f"{'':14}{'at':>9}{'PropsSI':>14}{'ratio':>7}{'AbstractState':>14}{'ratio':>7}")
    for pair in PAIRS:
        ours, theirs = inputs_of(
            (mixtures if "quality" in pair else single).head(SINGLE_COUNT), pair
        )
        calls = partial(each_props_si, theirs), partial(each_abstract_state, theirs)
        row(", ".join(pair), SINGLE_COUNT, partial(each_state, eos, ours), *calls)
    print("With options, and in two phases: the time of PropsSI over that of `at`")
    option_rows(eos, single.head(OPTION_COUNT), mixtures.head(OPTION_COUNT))
    print("Milliseconds for the manual's example")
    vessel_row(eos)


if __name__ == "__main__":
    main()
