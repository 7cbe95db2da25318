"""What the commands `fill` and `leak` share."""

from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from sf6eos.cli.chosen_fit import loaded, results_folder
from sf6eos.data.compounds import Compound, identify, refuse_a_mixture
from sf6eos.data.qualifiers import ABSOLUTE, GAUGE
from sf6eos.errors import InputError
from sf6eos.properties.equation import Equation
from sf6eos.switchgear.readings import Request
from sf6eos.switchgear.summary import ICE_POINT_K

Row = dict[str, Any]


def equation_of(options: Namespace) -> Equation:
    eos = loaded(results_folder(options.results))
    if name := options.fluid:
        refuse_a_mixture(name)
        if not identify(name).matches(Compound.of(eos.fluid)):
            raise InputError(
                f"this fit is of {eos.fluid.name}, not of {name}. Fit that with `sf6eos run`, and "
                "give its --results"
            )
    return eos


def flag_of(options: Namespace) -> str:
    """Gauge, absolute, or empty."""
    return next((name for name in (GAUGE, ABSOLUTE) if getattr(options, name)), "")


def request_of(options: Namespace, path: Path, ambient: float, chosen: dict[str, str]) -> Request:
    return Request(path, options.sheet, flag_of(options), options.compensated, ambient, chosen)


def temperature_lines(dew_K: float, solid_K: float) -> list[tuple[str, str]]:
    named = {"condenses at": dew_K, "turns solid at": solid_K}
    return [(label, f"{T:.1f} K ({T - ICE_POINT_K:.1f} °C)") for label, T in named.items()]


def print_answer(eos: Equation, lines: Iterable[tuple[str, str]] = ()) -> None:
    """Its source, and then each label with its text. A figure that does not exist is a dash."""
    print(f"Calculated for pure {eos.fluid.name} from {eos.source}.")
    for label, text in lines:
        print(f"{label:<23} {'-' if 'nan' in text else text}")
