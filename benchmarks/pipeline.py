"""The time of a whole run, of an idle one, and of a first state, beside loading CoolProp."""

import tempfile
from pathlib import Path

from measure import best_times, pipeline_cost, python_cost

OURS = "import sf6eos; sf6eos.load().state(T=300, p=1e6)"
PEER = "from CoolProp.CoolProp import PropsSI; PropsSI('D', 'T', 300, 'P', 1e6, 'SF6')"


def main() -> None:
    ours, peer = best_times(lambda: python_cost(["-c", OURS]), lambda: python_cost(["-c", PEER]))
    print(f"import and one state: {ours:.2f} s, {ours / peer:.2f} of CoolProp's {peer:.2f} s")
    with tempfile.TemporaryDirectory() as scratch:
        for name in ("whole pipeline", "idle run"):
            seconds = pipeline_cost(Path(scratch), "--cores", "2").seconds
            print(
                f"{name} on two cores: {seconds:.1f} s, {seconds / peer:.1f} times CoolProp's start"
            )


if __name__ == "__main__":
    main()
