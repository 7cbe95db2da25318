"""The public API against CoolProp's array call on its exact backend, with the same columns."""

import numpy as np
from CoolProp.CoolProp import PropsSI

import sf6eos
from measure import best_times

COUNT = 100_000
FLUID = "HEOS::SF6"
OUTPUTS = [
    *("T", "P", "D", "U", "H", "S", "O", "C", "A", "Z"),
    *("isothermal_compressibility", "isobaric_expansion_coefficient", "d(T)/d(P)|Hmass"),
]


def main() -> None:
    eos, random = sf6eos.load(), np.random.default_rng(0)
    T = random.uniform(224, 625, 2 * COUNT)
    states = eos.state(T=T, p=np.exp(random.uniform(np.log(1e4), np.log(1.5e8), len(T))))
    fluid = states[states.phase != "solid"].head(COUNT)
    T, p, rho, h = (fluid[name].to_numpy() for name in ("T_K", "p_Pa", "rho_kg_m3", "h_J_kg"))
    their_h, boiling = PropsSI("H", "T", T, "D", rho, FLUID), random.uniform(224, 318.7, COUNT)
    cases = {
        "(T, rho)": (
            lambda: eos.state(T=T, rho=rho),
            lambda: PropsSI(OUTPUTS, "T", T, "D", rho, FLUID),
        ),
        "(T, p)": (lambda: eos.state(T=T, p=p), lambda: PropsSI(OUTPUTS, "T", T, "P", p, FLUID)),
        "(p, h)": (
            lambda: eos.state(p=p, h=h),
            lambda: PropsSI(OUTPUTS, "P", p, "H", their_h, FLUID),
        ),
        "saturation": (
            lambda: eos.saturation(T=boiling),
            lambda: [PropsSI(OUTPUTS, "T", boiling, "Q", quality, FLUID) for quality in (0, 1)],
        ),
    }
    print(
        f"{COUNT} random states, microseconds a state\n"
        f"{'':12}{'sf6eos':>9}{'CoolProp':>10}{'ratio':>7}"
    )
    for name, calls in cases.items():
        ours, theirs = (1e6 * seconds / COUNT for seconds in best_times(*calls, repeats=5))
        print(f"{name:12}{ours:9.2f}{theirs:10.2f}{theirs / ours:7.1f}")


if __name__ == "__main__":
    main()
