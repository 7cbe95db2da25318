"""The time of a whole run, of an idle one, and of a first state, beside loading CoolProp.

python benchmarks/pipeline.py [PYTHON]

PYTHON is that of an installation of another version, whose runs then take turns with ours.
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

from measure import best_times, pipeline_cost, python_cost

OURS = "import sf6eos; sf6eos.load().state(T=300, p=1e6)"
COMMAND = ["-m", "sf6eos", "state", "--T", "300K", "--p", "1MPa"]
TABLES = [
    f"results/tables/{name}.parquet" for name in ("single_phase", "saturation", "critical_region")
]
PEER = "from CoolProp.CoolProp import PropsSI; PropsSI('D', 'T', 300, 'P', 1e6, 'SF6')"


def run_times(python: str) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as scratch:
        run = partial(pipeline_cost, Path(scratch), python=python)
        times = {name: run("--cores", "4").seconds for name in ("whole run", "idle run")}
        with Path(scratch, "raw_data", "standin_pvt.csv").open("a") as data:
            data.write("293.15,0.6,38.857\n")
        return times | {"tables after a change of data": run(*TABLES, "--cores", "4").seconds}


def main() -> None:
    ours, command, peer = best_times(
        *(partial(python_cost, arguments) for arguments in (["-c", OURS], COMMAND, ["-c", PEER]))
    )

    def show(name: str, seconds: float) -> None:
        print(
            f"{name}: {seconds:.2f} s, {seconds / peer:.2f} times CoolProp's start of {peer:.2f} s"
        )

    show("import and one state", ours)
    show("sf6eos state", command)
    rounds = [[run_times(python) for python in (sys.executable, *sys.argv[1:])] for _ in range(2)]
    for name in rounds[0][0]:
        fastest, *others = (
            min(times[name] for times in same) for same in zip(*rounds, strict=True)
        )
        show(name, fastest)
        for other in others:
            print(f"  that is {fastest / other:.2f} of the other version's {other:.1f} s")


if __name__ == "__main__":
    main()
