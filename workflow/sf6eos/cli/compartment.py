"""What the commands `fill` and `leak` share."""

from argparse import Namespace

from sf6eos.cli.properties import loaded
from sf6eos.data.compounds import Compound, identify, refuse_a_mixture
from sf6eos.data.qualifiers import ABSOLUTE, GAUGE
from sf6eos.errors import InputError
from sf6eos.properties.equation import Equation


def equation_of(options: Namespace) -> Equation:
    eos = loaded(options.results, None)
    if name := getattr(options, "fluid", None):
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
