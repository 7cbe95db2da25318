"""Units as people write them, converted through pint."""

import html
import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from sf6eos.data.qualifiers import GAUGE, split_coverage, split_gauge_marks
from sf6eos.errors import InputError

SI = {
    "temperature": "K",
    "temperature_difference": "K",
    "pressure": "Pa",
    "pressure_difference": "Pa",
    "density": "kg/m**3",
    "molar_volume": "m**3/mol",
    "specific_volume": "m**3/kg",
    "heat_capacity": "J/kg/K",
    "energy": "J/kg",
    "speed": "m/s",
    "temperature_per_pressure": "K/Pa",
    "viscosity": "Pa*s",
    "length": "m",
    "volume": "m**3",
    "ratio": "dimensionless",
}
MOLAR_GAS_CONSTANT = 8.314462618  # J/(mol K), exact since 2019
# A correct SI symbol means what it says: mPa is not MPa.
_PREFIXES = {"n": "nano", "μ": "micro", "u": "micro", "m": "milli", "c": "centi", "d": "deci"}
_PREFIXES |= {"": "", "h": "hecto", "k": "kilo", "M": "mega", "G": "giga"}
_PREFIXES |= {"мк": "micro", "м": "milli", "к": "kilo", "М": "mega", "Г": "giga"}
_BASES = {"Pa": "pascal", "bar": "bar", "g": "gram", "mol": "mole", "m": "meter", "L": "liter"}
_BASES |= {"l": "liter", "J": "joule", "N": "newton", "K": "kelvin", "s": "second"}
_BASES |= {"Па": "pascal", "Дж": "joule", "г": "gram"}
_SYMBOLS = {
    short + symbol: prefix + name
    for short, prefix in _PREFIXES.items()
    for symbol, name in _BASES.items()
}
# Any other spelling is taken in any letter case, so "mpa" and "MPA" are the megapascal.
_SPELLINGS = {
    "K": "k к kelvin °k degk",
    "mK": "mk мк",
    "uK": "μk uk мкк",
    "degC": "°c °с c с degc celsius centigrade oc oс ос",
    "degF": "°f f degf fahrenheit",
    "degR": "°r r degr rankine",
    "Pa": "pa па",
    "hPa": "hpa гпа",
    "kPa": "kpa кпа",
    "MPa": "mpa мпа",
    "GPa": "gpa гпа",
    "bar": "bar бар",
    "mbar": "mbar мбар",
    "kbar": "kbar кбар",
    "at": "at ат",
    "inHg": "inhg",
    "atm": "atm атм",
    "torr": "torr торр",
    "mmHg": "mmhg ммртст",
    "psi": "psi",
    "kgf": "kgf кгс",
    "lbf": "lbf",
    "inch": "in",
    "N": "n",
    "kN": "kn",
    "MN": "mn",
    "Btu_it": "btu",
    "kg": "kg кг",
    "g": "g г",
    "mg": "mg",
    "lb": "lb lbm",
    "mol": "mol mole моль",
    "kmol": "kmol кмоль",
    "mmol": "mmol",
    "pound_mole": "lbmol lbmole",
    "m": "m м",
    "km": "km км",
    "dm": "dm дм",
    "cm": "cm см",
    "mm": "mm мм",
    "um": "μm um мкм",
    "ft": "ft",
    "L": "l л liter litre liters litres",
    "gallon": "usgal",
    "imperial_gallon": "ukgal impgal",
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
_PUNCTUATION = re.compile(r"[\s_/()\[\]{}*·⋅∙×.,$]+|\bper\b|(?<=[^\W_])-(?=[^\W\d_]|°)")
_ANY_MOLAR_MASS = 0.123  # no power of ten, so that a mole is never taken for a mass
_SHORT_DIGITS = 14  # a float holds these, with room for the rounding of a conversion
_SIGNS = str.maketrans("−–—‐‑‒º˚’′`´‘ʹ", "------°°''''''")
# A power of ten that multiplies the unit, as in p / (10^5 Pa). One that multiplies the quantity,
# as in p·10^-5, is written with either sign by different authors, and is not read.
_POWER_OF_TEN = re.compile(r"[(\[ ]*(?:10(?:\^|\*\*)|1[eE])\+?(-?\d{1,2})[ ·*×]*(?=[^\W\d]|\()")


def tidy(text: str) -> str:
    """With typographic signs, superscripts and odd spaces made plain."""
    if "<" in text or "&" in text:  # as copied from a web page
        text = re.sub("</su[bp]>|</?[ib]>|</?em>", "", html.unescape(text), flags=re.IGNORECASE)
        text = re.sub("(?i)<sub>", "_", re.sub("(?i)<sup>", "^", text))
    text = re.sub("(?<=10)(?=[⁻⁰¹²³⁴-⁹])", "^", text)
    text = unicodedata.normalize("NFKC", text.translate(_SIGNS)).translate(_SIGNS)
    text = re.sub('["”“ʺ]', "''", re.sub("[\u200b-\u200f\u2060\ufeff\xad]", "", text))
    return " ".join(text.split())


def normalise(text: str) -> str:
    """Tidied, and in lower case."""
    return tidy(text).lower()


@cache
def _registry() -> Any:
    import pint  # late: most jobs read no unit, and it is slow to load

    registry: Any = pint.UnitRegistry()
    registry.define("pound_mole = 453.59237 * mole")
    return registry


@dataclass(frozen=True)
class Conversion:
    """SI value = scale * value + offset."""

    scale: float
    offset: float = 0.0

    def __call__(self, value: Any) -> Any:
        """Of a number or an array. A result that lies within rounding of a short decimal is that
        decimal, so that -49.595 °C is exactly 223.555 K."""
        if (self.scale, self.offset) == (1, 0):
            return value
        with np.errstate(all="ignore"):
            result = self.scale * np.asarray(value) + self.offset
            size = np.maximum(np.abs(result), abs(self.offset))
            power = 10 ** (_SHORT_DIGITS - np.ceil(np.log10(size)))
            short = np.round(result * power) / power
            return np.where(np.abs(short - result) <= 3 * np.spacing(size), short, result)[()]


def _unit_names(words: list[str]) -> list[str | None]:
    """In a text of capitals that is not all correct symbols, ML is no megalitre."""
    shouted = not all(word in _SYMBOLS for word in words) and "".join(words).isupper()
    return [(not shouted and _SYMBOLS.get(word)) or _PINT_NAMES.get(word.lower()) for word in words]


def _pint_expression(text: str, dimension: str) -> str | None:
    for pattern, plain in (
        (r"(°|deg(?:rees?)?)[\s_.]*(?=[cfkrс])", "°"),
        (r"(kg|mol|кг|моль|g)(k|к)\b", r"\1 \2"),
        (r"mm[\s_]hg|мм[\s.]*рт[\s.]*ст", "mmhg"),
        (r"lbm?[\s-]mole?", "lbmol"),
        (r"\b(us|uk|imp)(?:erial)?[\s_.-]*gal(?:lons?)?\b", r"\1gal"),
        (r"[{}]", ""),
        (
            r"(?<![^\W\d_])(kg|g|k?mol|k?J|m(?=s)|c?m\^?3)(?=(?:[cd]?m|kg|g|mol|L|s|K)\^?-\d)",
            r"\1 ",
        ),
    ):
        text = re.sub(pattern, plain, text, flags=re.IGNORECASE)
    if dimension == "temperature_per_pressure" and re.fullmatch(r"[^ /]+ [^ /\d]+", text):
        return None  # in a row of units, "K MPa" belongs to two columns
    found = []
    for word in _PUNCTUATION.sub(" ", text).split():
        parts = list(_FACTOR.finditer(word))
        if "".join(part[0] for part in parts) != word:
            return None
        found += parts
    names, powers = _unit_names([part[1] for part in found]), [int(part[2] or 1) for part in found]
    if not names or None in names or 0 in powers:
        return None
    # In "J/kg K" and "J_kgK" alike, all that follows the first factor divides it.
    # Only "Pa s" is a product.
    if min(powers) > 0 and (dimension, len(names)) != ("viscosity", 2):
        powers[1:] = [-power for power in powers[1:]]
    if dimension == "temperature":
        return names[0] if powers == [1] else None
    meant: dict[str | None, str] = {"degC": "s"} if dimension == "speed" else {}  # "м/с"
    if dimension == "viscosity":  # no fluid has megapascal seconds, so only the symbol means them
        meant = {"MPa": "mPa"}
    if dimension.startswith("pressure") and len(names) == 2:  # "kg/cm2" is a weight on an area
        meant = {"kg": "kgf", "kilogram": "kgf", "lb": "lbf"}
    factors = (f"{meant.get(n, n)}**{power}" for n, power in zip(names, powers, strict=True))
    return re.sub("deg(?=[CF])", "delta_deg", "*".join(factors))


@cache
def conversion(
    text: str, dimension: str, molar_mass: float | None = None, ambient: float | None = None
) -> Conversion | None:
    """How to turn values in the unit `text` into SI, or None if it is no unit of `dimension`.

    A gauge pressure is one only if the `ambient` pressure is given.
    """
    plain, above = tidy(text), 0.0
    if dimension.startswith("pressure"):
        plain, references = split_gauge_marks(plain)
        if GAUGE in references and dimension == "pressure":
            if ambient is None or len(references) > 1:
                return None
            above = ambient
    if dimension == "ratio" and plain.strip("()[] ") in ("", "1", "-"):
        return Conversion(1.0)
    multiple = 1.0
    if dimension == "heat_capacity" and plain.strip("()[] ") == "R":
        plain, multiple = "J/(mol K)", MOLAR_GAS_CONSTANT
    if dimension != "temperature" and (power := _POWER_OF_TEN.match(plain)):
        plain, multiple = plain[power.end() :], 10.0 ** int(power[1])
    if (expression := _pint_expression(plain, dimension)) is None:
        return None
    quantity, target = _registry().Quantity, SI[dimension]
    zero, one = quantity(0.0, expression), quantity(multiple, expression)
    moles = one.dimensionality.get("[substance]", 0) + ("mol" in target)
    if moles:
        mass = quantity(molar_mass or 1.0, "kg/mol") ** moles
        zero, one = zero * mass, one * mass
    if not one.is_compatible_with(target) or (dimension == "ratio" and "*-" in expression):
        return None
    if moles and molar_mass is None:
        raise InputError(
            f"the unit {text!r} needs the molar mass: name the fluid by its formula or as CoolProp "
            "does"
        )
    scale, offset = (one - zero).to(target).magnitude, zero.to(target).magnitude + above
    return Conversion(float(f"{scale:.15g}"), float(f"{offset:.15g}"))


def is_unit(text: str, dimension: str) -> bool:
    return conversion(text, dimension, 1.0, 0.0) is not None


def is_same_unit(one: str, other: str, dimension: str) -> bool:
    first, second = (conversion(unit, dimension, _ANY_MOLAR_MASS, 0.0) for unit in (one, other))
    return first == second


def why_unknown(unit: str, dimension: str) -> str:
    if dimension == "volume" and re.fullmatch(r"(?i)\W*gal(?:lon)?s?\W*", unit):
        return "which gallon is meant? Write USgal for 3.785 L, or UKgal for 4.546 L"
    return f"{unit!r} is not a known unit of {dimension.replace('_', ' ')}"


def difference_of(dimension: str) -> str:
    """The dimension of an uncertainty, in which a zero of °C or of a gauge does not count."""
    return f"{dimension}_difference" if dimension in ("temperature", "pressure") else dimension


def parse_quantity(
    text: str, dimension: str, molar_mass: float | None = None, ambient: float | None = None
) -> float:
    """The SI value of a number with its unit, such as "20degC" or "0,65 MPa"."""
    pattern = r"([-+]?(?:\d+[.,]?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)\s*(.*)"
    found = re.fullmatch(pattern, tidy(text))
    example = "%" if dimension == "ratio" else SI[dimension].replace("**", "")
    if not found:
        raise InputError(f"{text!r} is not a number with a unit, such as '1.5 {example}'")
    number, unit = found.groups()
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", number):
        raise InputError(f"{text!r}: the comma may mark decimals or thousands; write a point")
    if (convert := conversion(unit, dimension, molar_mass, ambient)) is None:
        if unit and is_unit(unit, dimension):
            raise InputError(f"{text!r}: this must be an absolute pressure, not a gauge pressure")
        cause = why_unknown(unit, dimension) if unit else "the unit is missing"
        advice = f"; write the value in a unit such as {example}" if "?" not in cause else ""
        raise InputError(f"{text!r}: {cause}{advice}")
    return float(convert(float(number.replace(",", "."))))


def parse_uncertainty(
    text: str, dimension: str, molar_mass: float | None = None
) -> tuple[float, bool]:
    """The standard uncertainty that "20 mK" or "0.03 % (k=2)" means, and whether it is relative."""
    # The number and a percent sign stay apart from the rest, so that "95 %" is no confidence level.
    _, size, rest = re.split(r"^([^ ]* ?(?:%|ppm)?)", tidy(text), maxsplit=1)
    rest, coverage = split_coverage(rest)
    if coverage.expanded and coverage.factor is None:
        raise InputError(f"{text!r}: an expanded uncertainty needs its factor, as in (k=2)")
    plain = (size + rest).strip()
    relative = plain.endswith(("%", "ppm"))
    value = parse_quantity(plain, "ratio" if relative else difference_of(dimension), molar_mass)
    return value / (coverage.factor or 1), relative
