"""What a column heading means: its quantity, its unit, and whether it is an uncertainty."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from sf6eos.data.units import is_unit, normalise

DIMENSIONS = {
    "temperature": "temperature",
    "pressure": "pressure",
    "vapour_pressure": "pressure",
    "density": "density",
    "liquid_density": "density",
    "vapour_density": "density",
    "cv": "heat_capacity",
    "cp": "heat_capacity",
    "speed_of_sound": "speed",
    "below_Tc": "temperature_difference",
    "height": "length",
    "relative_height": "ratio",
    "enthalpy": "energy",
    "entropy": "heat_capacity",
}
QUANTITIES = {
    "single_phase": ("temperature", "pressure", "density", "cv", "cp", "speed_of_sound"),
    "saturation": ("temperature", "vapour_pressure", "liquid_density", "vapour_density", "density"),
    "meniscus": ("temperature", "below_Tc", "height", "relative_height"),
    "states": ("temperature", "pressure", "density", "enthalpy", "entropy"),
}

# In these patterns a tilde stands for an optional separator.
_RHO = "(?:rho|ρ|density|dens|плотность|dichte)"
_P = "(?:pressure|press|pres|давление|druck|p|р)"
_SAT = "(?:saturated|saturation|sat|s)"


def _branch(words: str, primes: str) -> str:
    return (
        rf"(?:{_RHO}|[pрrd?])~{primes}|{_RHO}(?:~{_SAT})?~\(?(?:{words})\)?(?:~{_SAT})?"
        rf"|(?:{_SAT}~)?(?:{words})~{_RHO}"
    )


_NAMES = {
    "temperature": "(?:temperature|temperatur|temp|температура|t|т)(?:~(?:90|sat|s))?",
    "pressure": f"{_P}(?:~abs)?",
    "vapour_pressure": f"(?:(?:vapou?r|{_SAT})~)?{_P}(?:~(?:{_SAT}|vap|v|σ|нас))?",
    "density": f"(?:(?:mass|molar)~)?{_RHO}(?:~[mn](?=[ ,/(\\[]))?",
    "liquid_density": _branch("liquid|liq|l|жидкости|ж", "'(?!')"),
    "vapour_density": _branch("vapou?r|vap|gas|v|g|пара|газа|п", "''"),
    "cv": "[cс]~v|isochoric~heat~capacity",
    "cp": "[cс]~[pр]|isobaric~heat~capacity",
    "speed_of_sound": "speed~of~sound|sound~(?:speed|velocity)|скорость~звука|w",
    "below_Tc": r"\(?[tт]~[cс]~(?:-|minus)~[tт]\)?|(?:d|δ|∆|delta)~t|below~tc",
    "height": "(?:meniscus~)?height|h",
    "relative_height": "relative~height|2h/d|y",
    "enthalpy": "enthalpy|h",
    "entropy": "entropy|s",
}
# Letters that name a quantity only with a unit to match: a PDF or a code page turns ρ into these.
_WEAK_NAMES = {"density": "[pрrd?]", "speed_of_sound": "[cua]"}
_SEPARATOR = r"[\s_.,-]?\s?"
_UNCERTAIN = "(?:uncertainty|unc|sigma|σ|std|sd|error|err|u)"
_RELATIVE = "(?:_?(?:rel|r))"
_UNCERTAINTY_FORMS = [
    re.compile(pattern)
    for pattern in (
        rf"(?P<hundred>100[ ·*×]*)?{_UNCERTAIN}(?:_?c)?(?P<relative>{_RELATIVE})? ?"
        r"\((?P<of>[^()]+)\)(?P<unit>.*)",
        rf"(?:{_UNCERTAIN}(?P<relative>{_RELATIVE})?[ _](?:of |in )?|σ)(?P<of>.+)(?P<unit>)",
        rf"(?P<of>.+?)[ _](?P<relative>rel[ _])?{_UNCERTAIN}(?![^\W_])(?P<unit>.*)",
    )
]
_BARE_UNCERTAINTY = re.compile(rf"(?:±|\+/-|{_UNCERTAIN}(?![^\W_]))(.*)")


@dataclass(frozen=True)
class Heading:
    """An uncertainty whose `quantity` is empty belongs to the column before it."""

    text: str
    quantity: str
    unit: str
    is_uncertainty: bool = False
    coverage_factor: float | None = 1.0  # None: expanded, by a factor that is not stated

    @property
    def is_relative(self) -> bool:
        return self.is_uncertainty and bool(self.unit) and is_unit(self.unit, "ratio")

    @property
    def dimension(self) -> str:
        if self.is_relative:
            return "ratio"
        dimension = DIMENSIONS[self.quantity]
        difference = self.is_uncertainty and dimension == "temperature"
        return "temperature_difference" if difference else dimension

    @property
    def has_unit(self) -> bool:
        if not self.quantity:
            return bool(self.unit) and any(is_unit(self.unit, d) for d in DIMENSIONS.values())
        return is_unit(self.unit, self.dimension)


def _unit_text(rest: str) -> str:
    return re.sub(r"^(?:exp|meas|obs)(?![a-z])[\s_,/]*|^in ", "", rest.strip(" _,/:.")).strip()


def _value_heading(text: str, plain: str, kind: str) -> Heading | None:
    found = []
    for quantity in QUANTITIES[kind]:
        for weak, names in ((False, _NAMES), (True, _WEAK_NAMES)):
            pattern = names.get(quantity, "(?!)").replace("~", _SEPARATOR)
            if match := re.match(rf"(?:{pattern})(?![^\W_]|')", plain):
                heading = Heading(text, quantity, _unit_text(plain[match.end() :]))
                if heading.has_unit or not weak:
                    found.append(((heading.has_unit, match.end()), heading))
    return max(found, key=lambda item: item[0])[1] if found else None


def _uncertainty_heading(text: str, plain: str, kind: str) -> Heading | None:
    stated = re.search(r"[(\[,]? ?k ?= ?([1-9](?:\.\d+)?) ?[)\]]?", plain)
    plain = plain.replace(stated[0], "").strip() if stated else plain
    # By convention a capital U is an expanded uncertainty, unless everything is in capitals.
    expanded = re.match(r"[\d\s·*×]*U(?:_?r)?\s?\(", text.strip()) and "RHO" not in text
    factor = float(stated[1]) if stated else None if expanded else 1.0
    for form in _UNCERTAINTY_FORMS:
        if (match := form.fullmatch(plain)) and (of := _value_heading(text, match["of"], kind)):
            unit = _unit_text(match["unit"]) or of.unit
            unit = re.sub(rf"^(?:{_RHO}|[ptw])'*(?![^\W_])[ ,/]*(?=.*%)", "", unit)  # u(ρ)/ρ, %
            if match.groupdict().get("hundred"):
                unit = "%"
            elif match["relative"]:
                unit = unit or "1"
            return Heading(text, of.quantity, unit, True, factor)
    if match := _BARE_UNCERTAINTY.fullmatch(plain):
        return Heading(text, "", _unit_text(match[1]), True, factor)
    return None


@lru_cache(maxsize=4096)
def parse_heading(text: str, kind: str) -> Heading | None:
    """None for a column that this kind of table does not use."""
    plain = normalise(text).lstrip("#%/ ")
    if not plain or len(plain) > 80:
        return None
    value = _value_heading(text, plain, kind)
    if value and value.has_unit:
        return value
    return _uncertainty_heading(text, plain, kind) or value


def declared_heading(text: str, entry: dict[str, str] | str, kind: str) -> Heading | None:
    """The meaning that the ledger's `columns` gives to a heading."""
    if isinstance(entry, str):
        return None  # "ignore"
    heading = parse_heading(text, kind) or Heading(text, "", "")
    if "quantity" in entry:
        quantity = entry["quantity"].removesuffix("_uncertainty")
        is_uncertainty = quantity != entry["quantity"]
        if kind == "saturation" and quantity == "pressure":
            quantity = "vapour_pressure"
        heading = replace(heading, quantity=quantity, is_uncertainty=is_uncertainty)
    return replace(heading, unit=str(entry.get("unit", heading.unit)))
