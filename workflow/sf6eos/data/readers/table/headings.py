"""What a column heading means: its quantity, its unit, and whether it is an uncertainty."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from sf6eos.data.qualifiers import GAUGE, split_coverage, split_gauge_marks
from sf6eos.data.quantities import (
    CRITICAL,
    ON_THE_LINE,
    P_SYMBOL,
    QUANTITIES,
    RHO_SYMBOL,
    SATURATED_DENSITIES,
    SATURATED_WORD,
    SIDED,
    SINGLE_PHASE,
    T_SYMBOL,
    named,
)
from sf6eos.data.readers.records import DENSITY_FORMS
from sf6eos.data.units import difference_of, is_same_unit, is_unit, tidy

PHASE = "phase"
# The columns that are no observations: they fix a state, or stand for a density or a height.
DIMENSIONS = {name: quantity.dimension for name, quantity in QUANTITIES.items() if quantity.table}
DIMENSIONS |= {
    "temperature": "temperature",
    "pressure": "pressure",
    **{f"{of}volume": "specific_volume" for of in ("", "liquid_", "vapour_", "critical_")},
    "below_Tc": "temperature_difference",
    "height": "length",
    "barometer": "pressure",
    "compensated_pressure": "pressure",
    "capacity": "volume",
    "enthalpy": "energy",
    "energy": "energy",
    "entropy": "heat_capacity",
    **dict.fromkeys(("compressibility_factor", "relative_height", "quality", PHASE), "ratio"),
    "tau": "ratio",
}
_STATE = ("temperature", "pressure")
COLUMNS_BY_KIND = {
    "single_phase": (*_STATE, *SINGLE_PHASE, "volume", "compressibility_factor", PHASE),
    "saturation": (
        *("temperature", *ON_THE_LINE, *SIDED),
        *("liquid_volume", "vapour_volume", "volume", PHASE),
    ),
    "meniscus": ("temperature", "below_Tc", "height", "relative_height"),
    "virial": ("temperature", *named(lambda q: q.table == "virial")),
    "ideal_gas": ("temperature", *named(lambda q: q.table == "ideal_gas")),
    "viscosity": (*_STATE, *named(lambda q: q.table == "viscosity")),
    "critical_point": (*CRITICAL, "critical_volume"),
    "states": (
        *(*_STATE, "density", "enthalpy", "entropy", "energy", "quality", "volume"),
        *("tau", PHASE),
    ),
    "log": (*_STATE, "barometer", "compensated_pressure", "density"),
    "compartments": (*_STATE, "barometer", "compensated_pressure", "capacity"),
}
# The commands read these with no ledger, and keep every row.
OF_STATES = ("states", "log", "compartments")
_IN_A_KIND = {("saturation", "pressure"): "vapour_pressure", ("ideal_gas", "cp"): "ideal_cp"}

# In these patterns a tilde stands for an optional separator.
_MOLAR = "(?:(?:mass|molar|specific)~)?"
_MOLAR_MARK = "(?:~[mn](?=[ ,/(\\[]|$|_[jk]))?"
_SYMBOLS = {name: QUANTITIES[name].heading for name in SIDED} | {"volume": "(?:volume|vol|v)"}
_SIDE_WORDS = {
    "liquid": ("liquid|liq|l|f|жидкости|ж", "'(?!')"),
    "vapour": ("vapou?r|vap|gas|v|g|пара|газа|п", "''"),
}


def _of_side(name: str, words: str, primes: str) -> str:
    symbol = _MOLAR + _SYMBOLS[name]
    primed = f"(?:{symbol}|[pрrd?])" if name == "density" else symbol
    return (
        rf"{primed}~{primes}|{symbol}(?:~{SATURATED_WORD})?~\(?(?:{words})\)?(?:~{SATURATED_WORD})?"
        rf"|(?:{SATURATED_WORD}~)?(?:{words})(?:~phase)?~{symbol}"
    )


def _critical(symbol: str) -> str:
    return f"(?:crit(?:ical)?~)?{symbol}(?:~(?:crit|cr|c|кр))?"


_OF_THE_FLUID = "(?:gas|sf6|fluid|sample|cell|compartment|tank|vessel|sensor)~"
_COMPENSATED = "(?:temp(?:erature)?~)?(?:comp(?:ensated)?|corrected|normali[sz]ed)"
_AT_20 = r"(?:(?:at|to|bei|@)~)?20(?:~(?:°|deg)?~c)?"
_OUTSIDE = r"baro(?:metric|meter)?|atmospheric|atmos|amb(?:ient)?\.?|air|outside|atm(?=~[(\[/]?~\w)"
_NAMES = {
    "temperature": f"{T_SYMBOL}(?:~(?:90|68|48|sat|s))?",
    "pressure": P_SYMBOL,
    **{name: quantity.heading for name, quantity in QUANTITIES.items()},
    **{name: _MOLAR + symbol for name, symbol in _SYMBOLS.items()},
    **{name: _MOLAR + _SYMBOLS[name] + _MOLAR_MARK for name in ("density", "volume", "cp", "cv")},
    **{
        f"{side}_{name}": _of_side(name, *words)
        for name in _SYMBOLS
        for side, words in _SIDE_WORDS.items()
    },
    "compressibility_factor": r"comp(?:ressibility|r?\.)?~factor|z",
    **{
        name: _critical(_MOLAR * ("density" in name) + QUANTITIES[name].heading)
        for name in CRITICAL
    },
    "critical_volume": _critical(_MOLAR + _SYMBOLS["volume"]),
    "below_Tc": r"\(?[tт]~[cс]~(?:-|minus)~[tт]\)?|(?:d|δ|∆|delta)~t|below~tc",
    "height": "(?:meniscus~)?height|h",
    "relative_height": "relative~height|2h/d|y",
    "barometer": rf"(?:{_OUTSIDE})~{P_SYMBOL}|{P_SYMBOL}~(?:{_OUTSIDE})|baro(?:meter)?|luftdruck",
    "compensated_pressure": rf"(?:{_OF_THE_FLUID})?(?:{_COMPENSATED}~{P_SYMBOL}(?:~{_AT_20})?"
    rf"|{P_SYMBOL}~\(?(?:{_COMPENSATED}(?:~{_AT_20})?|{_AT_20})\)?)",
    "capacity": f"(?:{_OF_THE_FLUID})?(?:volumen?|vol|v)",
    "enthalpy": "enthalpy|h",
    "energy": r"int(?:ernal|\.)?~energy|u",
    "entropy": "entropy|s",
    "quality": "(?:vapou?r~)?quality",
    "tau": "tau|τ",
    PHASE: "(?:phase|фаза)$",
}
# Letters that name a quantity only with a unit to match: a PDF or a code page turns ρ into these.
_WEAK_NAMES = {"density": "[pрrd?]", "speed_of_sound": "[cua]"}
_WEAK_NAMES |= {
    f"{side}_speed_of_sound": f"[cua]~{words[1]}" for side, words in _SIDE_WORDS.items()
}
# A word may say whose temperature or pressure it is. A state is a phase only if its cells say so.
_LOOSE_NAMES = {name: _OF_THE_FLUID + _NAMES[name] for name in (*_STATE, "density")}
_LOOSE_NAMES |= {PHASE: "state$"}
_SEPARATOR = r"[\s_.,-]?\s?"
_UNCERTAIN = "(?:uncertainty|unc|sigma|σ|std|sd|error|err|ci|u)"
_RELATIVE = "(?:_?(?:rel|r))"
_UNCERTAINTY_FORMS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"(?P<hundred>100[ ·*×]*)?{_UNCERTAIN}(?:_?c)?(?P<relative>,?{_RELATIVE})? ?"
        r"\((?P<of>[^()]+)\)(?P<unit>.*)",
        rf"(?:{_UNCERTAIN}(?:_?c)?(?P<relative>{_RELATIVE})?[ _](?:of |in )?|σ)"
        r"(?P<of>.+)(?P<unit>)",
        r"u(?![cr](?![^\W_]))(?P<of>[^\W_].*)(?P<unit>)(?P<relative>)",  # urho, uT
        rf"(?P<of>.+?)[ _](?P<relative>rel[ _])?{_UNCERTAIN}(?![^\W_])(?P<unit>.*)",
    )
]
_BARE_UNCERTAINTY = re.compile(
    rf"(?:±|\+/-|{_UNCERTAIN}(?:_?c)?(?P<relative>{_RELATIVE})?(?![^\W_]))(?P<unit>.*)",
    re.IGNORECASE,
)
_OLD_SCALE = re.compile(rf"{T_SYMBOL}[ _]?(68|48)(?!\d)", re.IGNORECASE)
_AS_MEASURED = "exp|meas(?:ured)?|obs|avg|smp"
# A HOBO logger adds its serial numbers to a heading, and pandas a count to one that is repeated.
_APPENDED = re.compile(r" ?\((?:LGR|SEN) S/N:[^()]*\)|(?<=[)\]A-Za-z])\.\d$")
_LONGEST_HEADING = 80
# Of what else a log of states may hold.
_FOREIGN_UNIT = re.compile(r"[mkM]?(?:V|A|W|Hz|s|N ?m)|sec|min|h|d|rpm")


@dataclass(frozen=True)
class Heading:
    """An uncertainty whose `quantity` is empty belongs to the column before it.

    `references` holds "gauge" or "absolute", and `scale` a temperature scale, where the heading
    says so. A `combined` uncertainty includes those of the state.
    """

    text: str
    quantity: str
    unit: str
    is_uncertainty: bool = False
    coverage_factor: float | None = 1.0  # None: expanded, by a factor that is not stated
    states_coverage: bool = False
    combined: bool = False
    references: frozenset[str] = frozenset()
    scale: str | None = None
    is_loose: bool = False

    @property
    def is_relative(self) -> bool:
        return self.is_uncertainty and bool(self.unit) and is_unit(self.unit, "ratio")

    @property
    def is_gauge(self) -> bool:
        return GAUGE in self.references and self.dimension == "pressure"

    @property
    def dimension(self) -> str:
        if self.is_relative:
            return "ratio"
        dimension = DIMENSIONS[self.quantity]
        return difference_of(dimension) if self.is_uncertainty else dimension

    @property
    def has_unit(self) -> bool:
        if not self.quantity:
            return is_any_unit(self.unit)
        return is_unit(self.unit, self.dimension)

    def with_unit(self, unit: str) -> "Heading":
        """A unit from another row, or from the ledger, adds its qualifiers to the heading's."""
        plain, references = split_gauge_marks(tidy(unit))
        result = replace(self, unit=plain, references=self.references | references)
        plain, coverage = split_coverage(plain)
        if not self.is_uncertainty or not (coverage.factor or coverage.expanded):
            return result
        stated = coverage.factor is not None
        return replace(result, unit=plain, coverage_factor=coverage.factor, states_coverage=stated)


def is_any_unit(text: str) -> bool:
    return bool(text.strip()) and any(is_unit(text, d) for d in set(DIMENSIONS.values()))


def _unit_text(rest: str) -> str:
    pattern = rf"^(?:{_AS_MEASURED})(?![a-z])[\s_,/]*|^in "
    return re.sub(pattern, "", rest.strip(" _,/:."), flags=re.IGNORECASE).strip()


def adds_nothing(word: str, heading: Heading) -> bool:
    """Whether a word in another row of a heading only repeats its unit, or says "measured"."""
    plain = _unit_text(tidy(word).strip("()[] -"))
    return not plain or is_same_unit(plain, heading.unit, heading.dimension)


def is_optional(quantity: str, kind: str) -> bool:
    """Whether the column is just another column, and no mistake, if its unit is not known."""
    needed = {*_STATE, "vapour_pressure", "density", *SATURATED_DENSITIES}
    needed |= set(SIDED) if kind == "single_phase" else set()
    needed -= {"density"} if kind == "log" else set()
    may_be_spare = {*DENSITY_FORMS, *SINGLE_PHASE, *ON_THE_LINE, "quality"}
    may_be_spare |= {"energy", "enthalpy", "entropy", "tau"}
    return quantity in may_be_spare - needed


def _is_foreign(heading: Heading) -> bool:
    """Whether its unit is one of something else, as in "t (s)" or "p (kW)"."""
    return is_any_unit(heading.unit) or bool(_FOREIGN_UNIT.fullmatch(heading.unit.strip("()[] ")))


def _value_heading(text: str, plain: str, kind: str) -> Heading | None:
    found = []
    for quantity in COLUMNS_BY_KIND[kind]:
        for weak, names in ((False, _NAMES), (True, _WEAK_NAMES), (False, _LOOSE_NAMES)):
            pattern = names.get(quantity, "(?!)").replace("~", _SEPARATOR)
            if match := re.match(rf"(?:{pattern})(?![^\W_]|')", plain, re.IGNORECASE):
                heading = Heading(
                    text, quantity, _unit_text(plain[match.end() :]), is_loose=names is _LOOSE_NAMES
                )
                is_other = is_optional(quantity, kind) or (
                    kind in OF_STATES and _is_foreign(heading)
                )
                bare = not weak and not (heading.unit and is_other)
                if heading.has_unit or bare:
                    found.append(((heading.has_unit, match.end()), heading))
    return max(found, key=lambda item: item[0])[1] if found else None


def _uncertain_quantity(plain: str, kind: str) -> tuple[str, str] | None:
    """The quantity of an uncertainty column, or "" if it names none, and its unit."""
    for form in _UNCERTAINTY_FORMS:
        match = form.fullmatch(plain)
        subject = match and re.sub(r"[ _,/(\[]*(?:%|percent|pct|ppm)[)\]]?$", "", match["of"])
        if match and subject and (of := _value_heading(plain, subject, kind)):
            unit = _unit_text(match["unit"]) or of.unit or _unit_text(match["of"][len(subject) :])
            over = rf"^(?:{RHO_SYMBOL}|[ptw])'*(?![^\W_])[ ,/]*(?=.*%)"  # u(ρ)/ρ, %
            unit = re.sub(over, "", unit, flags=re.IGNORECASE)
            if match.groupdict().get("hundred"):
                unit = "%"
            return of.quantity, unit or ("1" if match["relative"] else "")
    if match := _BARE_UNCERTAINTY.fullmatch(plain):
        return "", _unit_text(match["unit"]) or ("1" if match["relative"] else "")
    return None


def _with_coverage(heading: Heading, plain: str) -> Heading:
    coverage = split_coverage(plain)[1]
    return replace(
        heading,
        is_uncertainty=True,
        coverage_factor=coverage.factor or (None if coverage.expanded else 1.0),
        states_coverage=coverage.factor is not None,
        combined=coverage.combined,
    )


@lru_cache(maxsize=4096)
def parse_heading(text: str, kind: str) -> Heading | None:
    """None for a column that this kind of table does not use."""
    plain, references = split_gauge_marks(_APPENDED.sub("", tidy(text).lstrip("#%/ ")))
    if not plain or len(plain) > _LONGEST_HEADING:
        return None
    heading = _value_heading(text, plain, kind)
    is_value = heading and heading.has_unit
    if not is_value and (found := _uncertain_quantity(split_coverage(plain)[0], kind)):
        heading = _with_coverage(Heading(text, *found), plain)
    if heading is None:
        return None
    old = _OLD_SCALE.match(plain)
    return replace(heading, references=frozenset(references), scale=old and f"IPTS-{old[1]}")


def canonical(quantity: str, kind: str) -> str:
    """The name that a ledger's spelling of a quantity stands for."""
    quantity = re.sub("^vapor_", "vapour_", quantity)
    if kind == "critical_point" and f"critical_{quantity}" in DIMENSIONS:
        return f"critical_{quantity}"
    return _IN_A_KIND.get((kind, quantity), quantity)


def role_of(quantity: str, kind: str) -> str:
    """In a log, what a density monitor gives may take the place of the pressure."""
    is_of_a_monitor = kind == "log" and quantity in ("compensated_pressure", "density")
    return "pressure" if is_of_a_monitor else quantity


def declared_heading(text: str, entry: dict[str, str] | str, kind: str) -> Heading | None:
    """The meaning that the ledger's `columns` gives to a heading. Its qualifiers stay."""
    if isinstance(entry, str):
        return None  # "ignore"
    references = frozenset(split_gauge_marks(tidy(text))[1])
    heading = parse_heading(text, kind) or Heading(text, "", "", references=references)
    if (
        heading.has_unit
        and role_of(heading.quantity, kind) == entry.get("quantity") != heading.quantity
    ):
        return heading
    if "quantity" in entry:
        quantity = entry["quantity"].removesuffix("_uncertainty")
        heading = replace(heading, quantity=canonical(quantity, kind), is_uncertainty=False)
        if quantity != entry["quantity"]:
            heading = _with_coverage(heading, tidy(text))
        elif not heading.has_unit and kind in OF_STATES:  # a flag gives no unit
            ends = (text[found.start() :] for found in re.finditer(r"[(\[/,_ ]", text))
            known = (heading.with_unit(_unit_text(end)) for end in ends)
            heading = next((other for other in known if other.has_unit), heading)
    return heading.with_unit(str(entry["unit"])) if "unit" in entry else heading
