"""Thermodynamic properties of sulfur hexafluoride.

>>> import sf6eos
>>> eos = sf6eos.load()
>>> states = eos.state(T=[300, 320], p=4e6)
"""

from __future__ import annotations

from os import PathLike
from typing import TYPE_CHECKING

from sf6eos.version import __version__

if TYPE_CHECKING:
    from sf6eos.properties.equation import Equation

__all__ = ["__version__", "load"]


def load(results: str | PathLike[str] | None = None, zero: str | None = None) -> Equation:
    """Return the bundled equation, or the one fitted in the folder `results`.

    `zero` is the zero of enthalpy and entropy, "ideal_gas" (also called "GW"), "IIR", "ASHRAE" or
    "NBP". It defaults to that of the run's tables, and to the ideal gas where there are none.
    """
    # Imported late: the Snakefile imports this package and must not wait for pandas.
    from sf6eos.properties.storage import load_equation

    return load_equation(results, zero)
