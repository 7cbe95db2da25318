"""Which fluid a name or formula stands for."""

import re

from sf6eos.fluid import MOLAR_MASS

_SF6_NAMES = {"sf6", "f6s", "sulfur hexafluoride", "sulphur hexafluoride"}


def is_sf6(name: str | None) -> bool:
    return name is not None and name.strip().lower() in _SF6_NAMES


def molar_mass(name: str | None) -> float | None:
    """In kg/mol, or None if `name` is not a chemical formula."""
    if is_sf6(name):
        return MOLAR_MASS
    if name is None or not re.fullmatch(r"(?:[A-Z][a-z]?\d{0,3}){1,20}", name):
        return None
    import periodictable  # slow to import, and only other fluids need it

    try:
        return float(periodictable.formula(name).mass) / 1000
    except ValueError:
        return None
