"""Pure-compound data from ThermoML, the IUPAC exchange format."""

import math
from collections.abc import Iterator
from decimal import Decimal, InvalidOperation
from pathlib import Path
from statistics import NormalDist
from typing import Any
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from sf6eos.data import compounds, limits
from sf6eos.data.files import decodings, read_bytes
from sf6eos.data.headers import DIMENSIONS
from sf6eos.data.records import Reading, Record
from sf6eos.data.units import conversion
from sf6eos.errors import InputError

_QUANTITIES = {
    "Temperature": "temperature",
    "Boiling temperature at pressure P": "temperature",
    "Pressure": "pressure",
    "Vapor or sublimation pressure": "pressure",
    "Mass density": "density",
    "Amount density": "density",
    "Specific volume": "volume",
    "Molar volume": "volume",
    "Speed of sound": "speed_of_sound",
    "Molar heat capacity at constant pressure": "cp",
    "Specific heat capacity at constant pressure": "cp",
    "Molar heat capacity at constant volume": "cv",
    "Specific heat capacity at constant volume": "cv",
}
_FLUID_PHASES = {"Liquid", "Gas", "Fluid (supercritical or subcritical phases)"}
# The tags of an assessment: its number, standard value, expanded value, factor and confidence.
_TAGS = (
    "UncertAssessNum",
    "StdUncertValue",
    "ExpandUncertValue",
    "CoverageFactor",
    "UncertLevOfConfid",
)
_ASSESSMENTS = [[prefix + tag for tag in _TAGS] for prefix in ("nComb", "n")]


class _Skipped(Exception):
    """The reason why a property is not read."""


class _LineBuilder(TreeBuilder):
    """Drops namespaces, and gives each element the attribute `line`."""

    expat: Any

    def start(self, tag: Any, attrs: Any, /) -> Element:
        return super().start(tag.rpartition("}")[2], {"line": str(self.expat.CurrentLineNumber)})

    def end(self, tag: str, /) -> Element:
        return super().end(tag.rpartition("}")[2])


def _parse(path: Path) -> Element:
    text = decodings(read_bytes(path), path)[0]
    body = text.lstrip()
    if body.startswith("<?xml"):  # already decoded, whatever it declares
        blank = text[: len(text) - len(body)] + body[: body.find(">")]
        text = "\n" * blank.count("\n") + body[body.find(">") + 1 :]
    builder = _LineBuilder()
    parser = DefusedXMLParser(target=builder)
    builder.expat = parser.parser
    try:
        parser.feed(text)
        root: Element = parser.close()
    except DefusedXmlException:
        raise InputError(f"{path}: declares XML entities; the limit is none") from None
    except ParseError as error:
        raise InputError(f"{path}: not well-formed XML: {error}") from None
    if root.tag != "DataReport":
        raise InputError(f"{path}: not ThermoML: the root element is {root.tag}, not DataReport")
    if sum(1 for _ in root.iter("NumValues")) > limits.FILE_ROWS:
        raise InputError(f"{path}: more than the limit of {limits.FILE_ROWS} rows")
    return root


def _text(element: Element, path: str) -> str:
    return " ".join((element.findtext(path) or "").split())


def _citation(root: Element) -> str:
    authors = "; ".join(" ".join((a.text or "").split()) for a in root.findall("Citation/sAuthor"))
    journal, volume, year, page, doi = (
        _text(root, f"Citation/{tag}") for tag in ("sPubName", "sVol", "yrPubYr", "sPage", "sDOI")
    )
    parts = [authors, journal, volume, year and f"({year})", page, doi and f"doi:{doi}"]
    return " ".join(part for part in parts if part)


def _identity(element: Element) -> tuple[str, ...]:
    return tuple(_text(element, p) for p in ("RegNum/nOrgNum", "RegNum/nCASRNum", "nCompIndex"))


def _choose_compound(root: Element, path: Path, wanted: str | None, fluid: str | None) -> Element:
    listed = root.findall("Compound")
    name = wanted or (fluid if len(listed) > 1 else None)

    def is_named(compound: Element) -> bool:
        names = [c.text.strip() for c in compound if c.text and c.tag.startswith("s")]
        if name is None or (compounds.is_sf6(name) and any(map(compounds.is_sf6, names))):
            return True
        return any(name.lower() in (n.lower(), n.lower().split(", ")[0]) for n in names)

    matches = [compound for compound in listed if is_named(compound)]
    if len(matches) != 1:
        held = "; ".join(f"{_text(c, 'sCommonName')} ({_text(c, 'sFormulaMolec')})" for c in listed)
        raise InputError(
            f"{path}: {f'{name!r} does not single out a compound' if name else 'which compound?'}"
            f" The file holds: {held or 'none'}. Choose with --compound, or in the ledger entry:\n"
            "  compound: NAME OR FORMULA"
        )
    return matches[0]


class _BlockReader:
    def __init__(self, reading: Reading, block: Element) -> None:
        self.reading, self.block = reading, block
        self.phases = {_text(phase, "ePhase") for phase in block.findall("PhaseID")}
        self.variables = {_text(v, "nVarNumber"): v for v in block.findall("Variable")}
        self.constraints = block.findall("Constraint")
        self.molar_mass = compounds.molar_mass(reading.formula)

    def _number(self, holder: Element, tag: str) -> Decimal:
        try:
            if math.isfinite(number := Decimal(_text(holder, tag))):
                return number
        except (InvalidOperation, ValueError):
            pass
        found = holder.find(tag)
        line = int((holder if found is None else found).attrib["line"])
        raise self.reading.refusal(line, tag, f"{_text(holder, tag)[:40]!r} is not a number")

    def _std(self, holder: Element, definition: Element) -> Decimal | None:
        """The standard uncertainty, preferring a combined one."""
        for number, standard, expanded, factor, level in _ASSESSMENTS:
            stated = {_text(e, number): e for e in definition if e.find(number) is not None}
            for item in [*holder, *stated.values()]:
                if item.find(standard) is not None:
                    return self._number(item, standard)
                if item.find(expanded) is None:
                    continue
                value, terms = self._number(item, expanded), stated.get(_text(item, number), item)
                if terms.find(factor) is not None and self._number(terms, factor) > 0:
                    return value / self._number(terms, factor)
                if (
                    terms.find(level) is not None
                    and 0 < (percent := self._number(terms, level)) < 100
                ):
                    quantile = NormalDist().inv_cdf(0.5 + float(percent) / 200)
                    return value / (2 if percent == 95 else Decimal(quantile))
                note = "an expanded uncertainty with no factor or confidence level is not used"
                self.reading.notes.append((int(item.attrib["line"]), note))
        return None

    def _put(self, record: Record, label: str, holder: Element, tag: str, owner: Element) -> None:
        name, _, unit = label.rpartition(", ")
        if name.startswith(("Frequency", "Wavelength")):
            return
        quantity = _QUANTITIES.get(name, "")
        dimension = "specific_volume" if quantity == "volume" else DIMENSIONS.get(quantity)
        convert = conversion(unit, dimension, self.molar_mass) if dimension else None
        if convert is None:
            raise _Skipped(f"{label!r} is not a quantity that sf6eos uses")
        value, std = convert(self._number(holder, tag)), self._std(holder, owner)
        spread = None if std is None else float(convert.scale * std)
        if quantity == "volume":
            value = 1 / value if value else 0.0
            quantity, spread = "density", spread and spread * value**2
        record.values[quantity] = value
        if spread is not None:
            record.stds[quantity] = spread

    def _conditions(self, point: Element) -> Iterator[tuple[str, Element, str, Element]]:
        for item in self.constraints:
            yield _text(item, "ConstraintID/ConstraintType/*"), item, "nConstraintValue", item
        for item in point.findall("VariableValue"):
            if (owner := self.variables.get(_text(item, "nVarNumber"))) is None:
                line = int(item.attrib["line"])
                raise self.reading.refusal(line, "nVarNumber", "no such variable is declared")
            yield _text(owner, "VariableID/VariableType/*"), item, "nVarValue", owner

    def _classify(self, record: Record, label: str, phase: str) -> None:
        """Rename the values of a saturated state, and check that the state is fixed."""
        if {"Liquid", "Gas"} <= self.phases or label.startswith(("Vapor or", "Boiling")):
            if "density" in record.values and phase not in ("Liquid", "Gas"):
                raise _Skipped("the phase of a saturated density is not stated")
            branch = "liquid_density" if phase == "Liquid" else "vapour_density"
            names = {"temperature": "temperature", "pressure": "vapour_pressure", "density": branch}
            if not record.values.keys() <= names.keys():
                raise _Skipped("on the saturation line only pressures and densities are used")
            record.values = {names[key]: value for key, value in record.values.items()}
            record.stds = {names[key]: value for key, value in record.stds.items()}
        elif not record.values.keys() & {"pressure", "density"}:
            raise _Skipped("neither pressure nor density is given")
        if "temperature" not in record.values:
            raise _Skipped("no temperature is given")

    def _records(self, definition: Element, label: str) -> Iterator[Record]:
        phase = _text(definition, "PropPhaseID/ePropPhase")
        if other := (self.phases | {phase}) - _FLUID_PHASES - {""}:
            raise _Skipped(f"it involves the phase {', '.join(sorted(other))}")
        if _text(definition, "ePresentation") not in ("", "Direct value, X"):
            raise _Skipped(f"it is given as {_text(definition, 'ePresentation')!r}")
        for point in self.block.findall("NumValues"):
            for item in point.findall("PropertyValue"):
                if _text(item, "nPropNumber") != _text(definition, "nPropNumber"):
                    continue
                record = Record(int(point.attrib["line"]))
                if item.find("PropLimit") is not None:
                    self.reading.notes.append((record.row, "skipped: a limit, not a value"))
                    continue
                self._put(record, label, item, "nPropValue", definition)
                for condition in self._conditions(point):
                    self._put(record, *condition)
                self._classify(record, label, phase)
                yield record

    def read(self, reason_to_skip: str) -> None:
        for definition in self.block.findall("Property"):
            label = _text(definition, ".//ePropName")
            try:
                if reason_to_skip:
                    raise _Skipped(reason_to_skip)
                self.reading.records += list(self._records(definition, label))
            except _Skipped as reason:
                note = f"skipped {len(self.block.findall('NumValues'))} of {label!r}: {reason}"
                self.reading.notes.append((int(definition.attrib["line"]), note))


def read_thermoml(path: Path, compound: str | None, fluid: str | None) -> Reading:
    """Read `compound`; without one, the file's only compound, or else `fluid`."""
    root = _parse(path)
    chosen = _choose_compound(root, path, compound, fluid)
    formula = _text(chosen, "sFormulaMolec") or _text(chosen, "sCommonName")
    reading = Reading(str(path), citation=_citation(root), formula=formula)
    for block in root.findall("PureOrMixtureData"):
        components = [_identity(component) for component in block.findall("Component")]
        reason = "a mixture" if len(components) > 1 else "another compound"
        _BlockReader(reading, block).read("" if components == [_identity(chosen)] else reason)
    for block in root.findall("ReactionData"):
        reading.notes.append((int(block.attrib["line"]), "skipped reaction data"))
    return reading
