"""Which fluid a name or formula stands for."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

from sf6eos.data.names.catalogues import (
    entries_with_formula,
    entry_named,
    geometric_isomers,
    is_common_name,
)
from sf6eos.data.names.refrigerants import is_blend
from sf6eos.errors import InputError
from sf6eos.fluid import MOLAR_MASS, SF6, Fluid

_SF6_NAMES = {"sf6", "f6s", "sulfur hexafluoride", "sulphur hexafluoride", "sulfurhexafluoride"}
# `chemicals` has some of these as synonyms of pure compounds: LPG stands for alanine.
_MIXTURES = {"air", "r729", "lpg", "lng", "cng", "ngl", "natural gas", "gasoline", "kerosene"}
_MIXTURES |= {"petrol", "diesel", "naphtha", "petroleum ether", "xylene", "xylenes", "hexanes"}
# Identifiers that tell isomers apart: a CAS number without its hyphens, and an InChIKey.
_DECISIVE = (re.compile(r"\d{5,10}"), re.compile(r"[a-z]{14}[a-z]{10}[a-z]"))
_SHARE = r"[\d.]+ ?%|\(?\b[\d.]+ ?[/:] ?[\d.]+\b\)?|(?i:\b(?:mix(?:ture)?|blend)\b)"
_NO_STEREO = "uhfffaoysa"  # the second block of an InChIKey that has no stereo layer
_STEREO_MARK = re.compile(r"\b(?:cis|trans|exo|endo|meso)|(?<=[(,\d])[ezrs+-](?=[,)])")


def is_sf6(name: str | None) -> bool:
    return name is not None and name.strip().lower() in _SF6_NAMES


@cache
def _composition(formula: str | None) -> Counter[str] | None:
    # D4, D5 and D6 are siloxanes, not deuterium.
    if not re.fullmatch(r"(?!D[4-6]$)(?:[A-Z][a-z]?\d{0,3}){1,20}", formula or ""):
        return None
    atoms: Counter[str] = Counter()
    for element, count in re.findall(r"([A-Z][a-z]?)(\d*)", formula or ""):
        atoms[element] += int(count or 1)
    return atoms


@cache
def molar_mass(name: str | None) -> float | None:
    """In kg/mol, or None if `name` is not a chemical formula."""
    if is_sf6(name):
        return MOLAR_MASS
    if _composition(name) is None:
        return None
    import periodictable  # slow to import, and only other fluids need it

    try:
        return float(periodictable.formula(name).mass) / 1000 or None
    except ValueError:
        return None


@cache
def is_a_substance(word: str) -> bool:
    """Whether a word of a text is a formula or a common name. Labels such as SD or P2 are none."""
    is_formula = re.search(r"(?<!^[BCKPSUVWY])[2-9]|[a-z][A-Z]", word) and molar_mass(word)
    return bool(is_formula) or word.lower() in _MIXTURES or is_common_name(word.lower())


def _plain(names: Iterable[str]) -> frozenset[str]:
    return frozenset(filter(None, (re.sub(r"[\s_-]", "", name.lower()) for name in names)))


@dataclass(frozen=True)
class Compound:
    """`identifiers` are names, CAS numbers and InChIKeys, in lower case and without separators."""

    name: str
    formula: str | None
    molar_mass: float | None
    identifiers: frozenset[str]

    @classmethod
    def known_as(cls, name: str, formula: str | None, identifiers: Iterable[str]) -> "Compound":
        names = [name, *identifiers]
        if formula is None and any(map(is_sf6, names)):
            formula = SF6.formula
        return cls(name, formula, molar_mass(formula), _plain(names))

    @classmethod
    def of(cls, fluid: Fluid) -> "Compound":
        names = _plain([fluid.name, *fluid.identifiers])
        return cls(fluid.name, fluid.formula, fluid.molar_mass_kg_mol, names)

    @classmethod
    def of_entry(cls, entry: Any) -> "Compound":
        """One of `chemicals`."""
        # Its synonyms include the CAS numbers of related compounds.
        synonyms = [n for n in _plain(entry.synonyms) if not any(p.fullmatch(n) for p in _DECISIVE)]
        others = [entry.iupac_name, entry.CASs, entry.InChI_key, *synonyms]
        return cls.known_as(entry.common_name, entry.formula, others)

    def contradicts(self, other: "Compound") -> bool:
        mine, theirs = _composition(self.formula), _composition(other.formula)
        if mine and theirs and mine != theirs:
            return True
        for pattern in _DECISIVE:
            a, b = (set(filter(pattern.fullmatch, c.identifiers)) for c in (self, other))
            if a and b:
                return not (a & b or self._differs_only_by_a_lack(other, a, b))
        return False

    def _differs_only_by_a_lack(self, other: "Compound", mine: set[str], theirs: set[str]) -> bool:
        """Whether one InChIKey is the other less its stereo layer, and the names show one isomer.

        A shared name is not enough: the catalogue lists trans-decalin among those of cis-decalin.
        """
        flat = [{key[:14] + _NO_STEREO + key[24:] for key in keys} for keys in (mine, theirs)]
        marks = [_STEREO_MARK.findall(compound.name.lower()) for compound in (self, other)]
        is_named_alike = self.identifiers & other.identifiers and marks[0] == marks[1]
        return bool((flat[0] & theirs or flat[1] & mine) and is_named_alike)

    def shares_a_name(self, other: "Compound") -> bool:
        return bool(self.identifiers & other.identifiers) and not self.contradicts(other)

    def matches(self, other: "Compound") -> bool:
        """By any identifier, or else by the formula, which isomers share."""
        both_have_formulas = bool(_composition(self.formula) and _composition(other.formula))
        return self.shares_a_name(other) or (both_have_formulas and not self.contradicts(other))


# As much as is known of it: a name, what it is, or a whole description.
KnownFluid = str | Compound | Fluid


@cache
def _coolprop_compounds() -> list[Compound]:
    """The pure fluids that it comes with. One that was loaded later has its name for a CAS."""
    from CoolProp import CoolProp  # takes seconds

    found = []
    for fluid in sorted(CoolProp.FluidsList()):
        said = partial(CoolProp.get_fluid_param_string, fluid)
        if said("pure") == "true" and said("CAS") != fluid:
            names = [fluid, *CoolProp.get_aliases(fluid), said("CAS"), said("INCHI_Key")]
            formula = re.sub(r"_\{1\}|[_{}=]| \(\w+\)", "", said("formula"))
            mass = CoolProp.PropsSI("molar_mass", fluid)
            found.append(Compound(fluid, formula, mass, _plain(names) - {"n/a", "?"}))
    return found


def coolprop_names() -> list[str]:
    return [compound.name for compound in _coolprop_compounds()]


def _named_in_coolprop(name: str) -> Compound | None:
    spellings = _plain([name, re.sub(r"\(([EZez])\)$", r"\1", name)])  # its R1224YDZ
    return next(
        (compound for compound in _coolprop_compounds() if spellings & compound.identifiers), None
    )


def coolprop_isomers(formula: str) -> list[Compound]:
    atoms = _composition(formula)
    return [
        compound
        for compound in _coolprop_compounds()
        if atoms and _composition(compound.formula) == atoms
    ]


@cache
def coolprop_compound(name: str) -> Compound | None:
    """The pure fluid of CoolProp with this name, in any letter case; else the only one with this
    formula; else the one that `chemicals` knows by this name. None if there is none."""
    if compound := _named_in_coolprop(name):
        return compound
    if molar_mass(name):
        isomers = coolprop_isomers(name)
        return isomers[0] if len(isomers) == 1 else None
    return (entry := entry_named(name)) and _named_in_coolprop(entry.CASs)


def _choose_an_isomer(formula: str, choices: Iterable[str]) -> InputError:
    return InputError(
        f"{formula} has isomers. Choose one by its name: {'; '.join(sorted(choices))}"
    )


def refuse_coolprop_isomers(name: str) -> None:
    if coolprop_compound(name) is None and (isomers := coolprop_isomers(name)):
        raise _choose_an_isomer(name, (isomer.name for isomer in isomers))


def refuse_a_mixture(name: str) -> None:
    """By its trade name, or by its parts, as in SF6/N2 or "20 % SF6 + 80 % nitrogen"."""
    parts = re.split(
        r"[/+&:]| and |(?<=SF6)-|-(?=SF6)", re.sub(_SHARE, "", name), flags=re.IGNORECASE
    )
    parts = [part.strip() for part in parts]
    known = (molar_mass(part) or _named_in_coolprop(part) for part in parts)
    has_parts = len(parts) > 1 and (any(map(is_sf6, parts)) or sum(map(bool, known)) > 1)
    if is_blend(name) or name.lower() in _MIXTURES or has_parts:
        raise InputError(f"{name} is a mixture, and sf6eos describes pure fluids only")


def refuse_ambiguous(name: str) -> None:
    """For a new project: a mixture, or a name or formula that several compounds answer to."""
    refuse_a_mixture(name)
    forms = [isomer.name for x in "EZ" if (isomer := _named_in_coolprop(f"{name}({x})"))]
    if len(forms := forms or [isomer.common_name for isomer in geometric_isomers(name)]) > 1:
        raise _choose_an_isomer(name, forms)
    refuse_coolprop_isomers(name)
    atoms, compound = _composition(name), coolprop_compound(name)
    if atoms and atoms["C"] > 1 and (not compound or atoms == _composition(compound.formula)):
        catalogue_entry(name)


def catalogue_entry(name: str) -> Any:
    """The compound of `chemicals` with this name, CAS number or formula; None if there is none."""
    if molar_mass(name) is None:
        return entry_named(name)
    isomers = entries_with_formula(name)
    if len(isomers) > 1:
        raise _choose_an_isomer(
            name, (f"{isomer.common_name} ({isomer.CASs})" for isomer in isomers)
        )
    return next(iter(isomers), None)


@cache
def identify(name: str) -> Compound:
    """SF6, a formula, or a name that CoolProp or `chemicals` knows. Of any other name, only that
    name is known."""
    if is_sf6(name):
        return Compound.of(SF6)
    compound = coolprop_compound(name)
    # THF and C12 look like formulas, but are the names of other compounds.
    if molar_mass(name) and (not compound or _composition(compound.formula) == _composition(name)):
        return Compound.known_as(name, name, [])
    if compound:
        return compound
    if entry := entry_named(name):
        own = Compound.of_entry(entry)
        return Compound.known_as(name, own.formula, own.identifiers)
    return Compound.known_as(name, None, [])


def with_molar_mass(name: str, grams: float | None) -> Compound:
    """The compound of this name, with the config's molar mass if that gives one."""
    return replace(identify(name), molar_mass=grams / 1e3) if grams else identify(name)


def compound_of(fluid: KnownFluid) -> Compound:
    if isinstance(fluid, str):
        return identify(fluid)
    return Compound.of(fluid) if isinstance(fluid, Fluid) else fluid
