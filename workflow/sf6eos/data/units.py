"""Units as people write them, converted through pint."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from typing import Any

import pint

from sf6eos.errors import InputError

SI = {
    "temperature": "K",
    "temperature_difference": "K",
    "pressure": "Pa",
    "density": "kg/m**3",
    "specific_volume": "m**3/kg",
    "heat_capacity": "J/kg/K",
    "energy": "J/kg",
    "speed": "m/s",
    "length": "m",
    "volume": "m**3",
    "ratio": "dimensionless",
}
# Headers come in any letter case, so "mpa" must be a megapascal; pint alone would say milli.
_SPELLINGS = {
    "K": "k к kelvin °k degk",
    "mK": "mk мк",
    "uK": "μk uk мкк",
    "degC": "°c °с c с degc celsius oc oс ос",
    "degF": "°f f degf fahrenheit",
    "Pa": "pa па",
    "hPa": "hpa гпа",
    "kPa": "kpa кпа",
    "MPa": "mpa мпа",
    "GPa": "gpa гпа",
    "bar": "bar bara бар",
    "mbar": "mbar мбар",
    "atm": "atm атм",
    "torr": "torr торр",
    "mmHg": "mmhg ммртст",
    "psi": "psi psia",
    "kgf": "kgf кгс",
    "N": "n",
    "kg": "kg кг",
    "g": "g г",
    "mg": "mg",
    "lb": "lb lbm",
    "mol": "mol моль",
    "kmol": "kmol кмоль",
    "mmol": "mmol",
    "m": "m м",
    "km": "km км",
    "dm": "dm дм",
    "cm": "cm см",
    "mm": "mm мм",
    "um": "μm um мкм",
    "ft": "ft",
    "L": "l л liter litre liters litres",
    "mL": "ml cc мл",
    "J": "j дж",
    "kJ": "kj кдж",
    "cal": "cal кал",
    "kcal": "kcal ккал",
    "s": "s sec сек",
    "percent": "% pct percent",
    "ppm": "ppm",
}
_PINT_NAMES = {text: name for name, texts in _SPELLINGS.items() for text in texts.split()}
_FACTOR = re.compile(r"([^\W\d_]+|°[^\W\d_]|%)(?:\^|\*\*)?(-?\d)?")
_PUNCTUATION = re.compile(r"[\s_/()\[\]{}*·⋅∙×.,$]+|\bper\b")
_SIGNS = str.maketrans("−–—‐‑‒º˚’′`´‘ʹ", "------°°''''''")


def normalise(text: str) -> str:
    """Lower case, with typographic signs, superscripts and odd spaces made plain."""
    text = unicodedata.normalize("NFKC", text.translate(_SIGNS)).translate(_SIGNS)
    text = re.sub('["”“ʺ]', "''", re.sub("[\u200b-\u200f\u2060\ufeff\xad]", "", text))
    return " ".join(text.lower().split())


@cache
def _registry() -> Any:
    return pint.UnitRegistry()


@dataclass(frozen=True)
class Conversion:
    """SI value = scale * value + offset, in decimals so that -49.595 °C is exactly 223.555 K."""

    scale: Decimal
    offset: Decimal = Decimal(0)

    def __call__(self, value: Decimal) -> float:
        return float(self.scale * value + self.offset)


def _pint_expression(text: str, dimension: str) -> str | None:
    text = re.sub(r"(°|deg(?:rees?)?)[\s_.]*(?=[cfkс])", "°", normalise(text))
    text = re.sub(r"(kg|mol|кг|моль|g)(k|к)\b", r"\1 \2", re.sub(r"mm[\s_]hg", "mmhg", text))
    text = re.sub(r"мм[\s.]*рт[\s.]*ст", "mmhg", text).replace("{", "").replace("}", "")
    factors = []
    for word in _PUNCTUATION.sub(" ", text).split():
        found = list(_FACTOR.finditer(word))
        if "".join(match[0] for match in found) != word:
            return None
        factors += [(_PINT_NAMES.get(match[1]), int(match[2] or 1)) for match in found]
    if not factors or any(name is None for name, _ in factors):
        return None
    # In "J/kg K" and "J_kgK" alike, all that follows the first factor divides it.
    if all(power > 0 for _, power in factors):
        factors[1:] = [(name, -power) for name, power in factors[1:]]
    if dimension == "speed":
        factors = [("s" if name == "degC" else name, power) for name, power in factors]  # "м/с"
    if dimension == "temperature":
        return factors[0][0] if factors[0][1] == len(factors) == 1 else None
    return "*".join(f"{name}**{power}".replace("deg", "delta_deg") for name, power in factors)


@cache
def conversion(text: str, dimension: str, molar_mass: float | None = None) -> Conversion | None:
    """How to turn values in the unit `text` into SI, or None if it is no unit of `dimension`."""
    if dimension == "ratio" and text.strip("()[] ") in ("", "1", "-"):
        return Conversion(Decimal(1))
    if (expression := _pint_expression(text, dimension)) is None:
        return None
    quantity = _registry().Quantity
    zero, one = quantity(0.0, expression), quantity(1.0, expression)
    moles = one.dimensionality.get("[substance]", 0)
    if moles:
        mass = quantity(molar_mass or 1.0, "kg/mol") ** moles
        zero, one = zero * mass, one * mass
    if not one.is_compatible_with(SI[dimension]) or (dimension == "ratio" and "*-" in expression):
        return None
    if moles and molar_mass is None:
        raise InputError(f"the unit {text!r} needs the molar mass: name the fluid by its formula")
    scale, offset = (one - zero).to(SI[dimension]).magnitude, zero.to(SI[dimension]).magnitude
    return Conversion(Decimal(f"{scale:.15g}"), Decimal(f"{offset:.15g}"))


def is_unit(text: str, dimension: str) -> bool:
    return conversion(text, dimension, 1.0) is not None


def parse_quantity(text: str, dimension: str, molar_mass: float | None = None) -> float:
    """The SI value of a number with its unit, such as "20degC" or "0,65 MPa"."""
    pattern = r"([-+]?(?:\d+[.,]?\d*|\.\d+)(?:e[-+]?\d{1,3})?)\s*(.*)"
    found = re.fullmatch(pattern, normalise(text))
    name, example = dimension.replace("_", " "), SI[dimension].replace("**", "")
    if not found:
        raise InputError(f"{text!r} is not a number with a unit, such as '1.5 {example}'")
    number, unit = found.groups()
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", number):
        raise InputError(f"{text!r}: the comma may mark decimals or thousands; write a point")
    if (convert := conversion(unit, dimension, molar_mass)) is None:
        cause = f"{unit!r} is not a known unit of {name}" if unit else "the unit is missing"
        raise InputError(f"{text!r}: {cause}; write for example '{number} {example}'")
    return convert(Decimal(number.replace(",", ".")))
