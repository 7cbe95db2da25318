"""Pure-compound data from ThermoML, the IUPAC exchange format."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

from sf6eos.data.compounds import Compound, identify
from sf6eos.data.qualifiers import STANDARD_AMBIENT_PA, factor_of_confidence
from sf6eos.data.quantities import ON_THE_LINE, QUANTITIES, SIDED, SINGLE_PHASE
from sf6eos.data.readers.records import Reading, Record
from sf6eos.data.readers.table.headings import DIMENSIONS
from sf6eos.data.readers.thermoml import document
from sf6eos.data.readers.thermoml.document import line_of, text_of
from sf6eos.data.units import conversion
from sf6eos.errors import InputError

_NORMAL_BOILING = "Normal boiling temperature"
_CALCULATING = re.compile(
    "calculat|estimat|predict|extrapolat|simulat|(second|third|2nd|3rd).law|clapeyron",
    re.IGNORECASE,
)
# Methods so named only turn an instrument's readings into the quantity.
_FROM_READINGS = re.compile("effusion|of this investigation", re.IGNORECASE)
_MELTING = ("Normal melting temperature, K", "Triple point temperature, K")
_QUANTITIES = {label: name for name, kind in QUANTITIES.items() for label in kind.thermoml} | {
    **dict.fromkeys(("Temperature", "Boiling temperature at pressure P"), "temperature"),
    _NORMAL_BOILING: "temperature",
    **dict.fromkeys(("Pressure", "Vapor or sublimation pressure"), "pressure"),
    **dict.fromkeys(("Specific volume", "Molar volume"), "volume"),
    **dict.fromkeys(("Critical molar volume", "Critical specific volume"), "critical_volume"),
    "Compressibility factor": "compressibility_factor",
}
_OF_A_PHASE = {*SINGLE_PHASE, "volume", "compressibility_factor"}
_SIDES = {"Liquid": "liquid", "Gas": "vapour"}
IDEAL_GAS, _BOTH_PHASES = "Ideal gas", "Liquid and gas"
_OPEN_TO_AIR = "Air at 1 atmosphere"
_FLUID_PHASES = {*_SIDES, "Fluid (supercritical or subcritical phases)", IDEAL_GAS}


class _Assessment(NamedTuple):
    """The tags of one way to state an uncertainty."""

    number: str
    standard: str
    expanded: str
    factor: str
    level: str
    asymmetric_standard: str
    asymmetric_expanded: str


_TAGS = (
    "UncertAssessNum",
    "StdUncertValue",
    "ExpandUncertValue",
    "CoverageFactor",
    "UncertLevOfConfid",
)
_COMBINED, _OWN = (
    _Assessment._make(
        [*(f"n{kind}{tag}" for tag in _TAGS), f"Asym{kind}StdUncert", f"Asym{kind}ExpandUncert"]
    )
    for kind in ("Comb", "")
)


class _Entry(NamedTuple):
    """A number of a data point: the element that holds it, and the one that defines it."""

    label: str
    phase: str
    holder: Element
    tag: str
    definition: Element


class _Skipped(Exception):
    """The reason why a property is not read."""


def _how_calculated(definition: Element) -> str:
    """Empty for a measurement. NIST's archive says it only by the method's name."""
    for tag, word in (("Prediction", "predicted"), ("CriticalEvaluation", "evaluated")):
        if definition.findall(f".//{tag}"):
            return word
    method = text_of(definition, ".//sMethodName") or text_of(definition, ".//eMethodName")
    is_calculated = _CALCULATING.search(method) and not _FROM_READINGS.search(method)
    return f"found by {method!r}" if is_calculated else ""


class _BlockReader:
    def __init__(
        self, reading: Reading, block: Element, conditions: list[tuple[Record, str]], lenient: bool
    ) -> None:
        """`conditions` collects saturated values that only say where another was measured."""
        self.reading, self.block, self.conditions = reading, block, conditions
        self.lenient = lenient
        self.phases = {text_of(phase, "ePhase") for phase in block.findall("PhaseID")}
        self.variables = {text_of(v, "nVarNumber"): v for v in block.findall("Variable")}
        self.constraints = block.findall("Constraint")

    def _note(self, element: Element, note: str) -> None:
        self.reading.notes.append((line_of(element), note))

    def _number(self, holder: Element, tag: str) -> float:
        try:
            if math.isfinite(number := float(text_of(holder, tag))):
                return number
        except ValueError:
            pass
        found = holder.find(tag)
        line = line_of(holder if found is None else found)
        raise self.reading.refusal(line, tag, f"{text_of(holder, tag)[:40]!r} is not a number")

    def _size(self, item: Element, tag: str, asymmetric: str) -> float | None:
        if item.find(tag) is not None:
            if (size := self._number(item, tag)) < 0:
                raise self.reading.refusal(line_of(item), tag, "an uncertainty cannot be negative")
            return size
        if (both := item.find(asymmetric)) is None:
            return None
        sides = [side for side in ("nPositiveValue", "nNegativeValue") if text_of(both, side)]
        if sides:
            which = "larger side" if len(sides) > 1 else "one side that is given"
            self._note(both, f"of an asymmetric uncertainty, the {which} is used")
        return max((abs(self._number(both, side)) for side in sides), default=None)

    def _std(self, entry: _Entry, tags: _Assessment) -> float | None:
        stated = {
            text_of(e, tags.number): e for e in entry.definition if e.find(tags.number) is not None
        }
        for item in dict.fromkeys([*entry.holder, *stated.values()]):
            if (size := self._size(item, tags.standard, tags.asymmetric_standard)) is not None:
                return size
            if (size := self._size(item, tags.expanded, tags.asymmetric_expanded)) is None:
                continue
            terms = stated.get(text_of(item, tags.number), item)
            if terms.find(tags.factor) is not None and self._number(terms, tags.factor) >= 1:
                return size / self._number(terms, tags.factor)
            if terms.find(tags.level) is not None and 1 < self._number(terms, tags.level) < 100:
                return size / factor_of_confidence(self._number(terms, tags.level))
            self._note(item, "an expanded uncertainty with no factor or level is taken whole")
            return size
        return None

    def _put(self, record: Record, entry: _Entry) -> str:
        """Add the number to the record, and return its quantity."""
        name, _, unit = (
            entry.label.rpartition(", ") if ", " in entry.label else (entry.label, "", "")
        )
        quantity = _QUANTITIES.get(name, "")
        convert = quantity and conversion(unit, DIMENSIONS[quantity], self.reading.molar_mass)
        if not convert:
            raise _Skipped(f"{entry.label!r} is not a quantity that sf6eos uses")
        if quantity in record.values:
            raise _Skipped(f"a point has two values of {quantity.replace('_', ' ')}")
        record.values[quantity] = float(convert(self._number(entry.holder, entry.tag)))
        combined = self._std(entry, _COMBINED)
        record.is_combined |= combined is not None
        if (std := self._std(entry, _OWN) if combined is None else combined) is not None:
            record.stds[quantity] = convert.scale * std
        return quantity

    def _conditions(self, point: Element) -> Iterator[_Entry]:
        for item in self.constraints:
            label = text_of(item, "ConstraintID/ConstraintType/*")
            phase = text_of(item, "ConstraintPhaseID/eConstraintPhase")
            yield _Entry(label, phase, item, "nConstraintValue", item)
        for item in point.findall("VariableValue"):
            if (owner := self.variables.get(text_of(item, "nVarNumber"))) is None:
                cause = "no such variable is declared"
                raise self.reading.refusal(line_of(item), "nVarNumber", cause)
            label = text_of(owner, "VariableID/VariableType/*")
            yield _Entry(label, text_of(owner, "VarPhaseID/eVarPhase"), item, "nVarValue", owner)

    def _name_saturated(self, record: Record, measured: str, phases: dict[str, str]) -> None:
        """Each value takes the side of its own phase. `measured` is the property's quantity."""
        names = {"pressure": "vapour_pressure"}
        for quantity in _OF_A_PHASE & phases.keys():
            if phases[quantity] in _SIDES and quantity in (*SIDED, "volume"):
                names[quantity] = f"{_SIDES[phases[quantity]]}_{quantity}"
            elif measured in _OF_A_PHASE:
                raise _Skipped("it lies in two phases, and is not said to be of one of them")
            else:
                del record.values[quantity]
                note = f"a {quantity} of both phases together is not used"
                self.reading.notes.append((record.row, note))
        record.rename(names)
        record.derive_densities(self.reading.molar_mass)
        primary = "vapour_pressure" if measured == "temperature" else names.get(measured, measured)
        repeatable = record.values.keys() - {"temperature", primary.replace("volume", "density")}
        self.conditions += [(record, quantity) for quantity in sorted(repeatable)]

    def _is_of_two_phases(self, entry: _Entry, record: Record, phases: dict[str, str]) -> bool:
        """Whether a value is of liquid and vapour together, at a given mean density."""
        is_of_both = entry.phase == _BOTH_PHASES or (
            _SIDES.keys() <= self.phases and not _SIDES.keys() & set(phases.values())
        )
        return is_of_both and bool(record.values.keys() & {"density", "volume"})

    def _record(self, point: Element, entry: _Entry) -> Record:
        record = Record(line_of(point))
        quantity = self._put(record, entry)
        phases = {quantity: entry.phase}
        for condition in self._conditions(point):
            if not condition.label.startswith(("Frequency", "Wavelength")):
                phases[self._put(record, condition)] = condition.phase
        if record.is_combined:
            record.stds = (
                {quantity: record.stds[quantity]} if quantity in record.stds else record.stds
            )
        if entry.label.startswith(_NORMAL_BOILING):
            record.values["pressure"] = STANDARD_AMBIENT_PA
        if _OPEN_TO_AIR in self.phases:
            record.values.setdefault("pressure", STANDARD_AMBIENT_PA)
        if quantity.startswith("critical"):
            record.values = {quantity: record.values[quantity]}
        elif "temperature" not in record.values:
            raise _Skipped("no temperature is given")
        elif IDEAL_GAS in {entry.phase, *self.phases}:
            if quantity != "cp":
                raise _Skipped("of an ideal gas, only cp is used")
            record.values = {name: record.values[name] for name in ("temperature", quantity)}
            record.rename({quantity: "ideal_cp"})
        elif quantity == "second_virial":
            record.values = {name: record.values[name] for name in ("temperature", quantity)}
        elif quantity == "saturation_heat_capacity" and entry.phase == "Gas":
            raise _Skipped("only the liquid's is used")
        elif quantity == "cv" and self._is_of_two_phases(entry, record, phases):
            record.phase = "two_phase"
        elif entry.phase == _BOTH_PHASES and quantity in _OF_A_PHASE:
            raise _Skipped("it is a value of two phases together")
        elif (
            _SIDES.keys() <= self.phases
            or quantity in ON_THE_LINE
            or entry.label.startswith(("Vapor", "Boil", "Normal"))
        ):
            self._name_saturated(record, quantity, phases)
        elif not record.values.keys() & {"pressure", "density", "volume"}:
            raise _Skipped("neither pressure nor density is given")
        else:
            record.phase = entry.phase.lower() if entry.phase in _SIDES else None
        record.derive_densities(self.reading.molar_mass)
        return record

    def _records(self, definition: Element, label: str) -> Iterator[Record]:
        own_phases = {text_of(phase, "ePropPhase") for phase in definition.findall("PropPhaseID")}
        phase = text_of(definition, "PropPhaseID/ePropPhase")
        # Two phases share a temperature and a pressure, and nothing else.
        quantity = _QUANTITIES.get(label.rpartition(", ")[0] or label)
        if len(own_phases) > 1 and quantity in _OF_A_PHASE:
            if quantity != "cv":
                raise _Skipped("it is a value of two phases together")
            phase = _BOTH_PHASES
        is_open = phase == "Liquid" and quantity in _OF_A_PHASE and "Gas" not in self.phases
        if other := (self.phases | own_phases) - _FLUID_PHASES - {"", _OPEN_TO_AIR * is_open}:
            raise _Skipped(f"it involves the phase {', '.join(sorted(other))}")
        if text_of(definition, "ePresentation") not in ("", "Direct value, X"):
            raise _Skipped(f"it is given as {text_of(definition, 'ePresentation')!r}")
        if how := _how_calculated(definition):
            self._note(definition, f"{label!r} is {how}, not measured: it counts as calculated")
        for point in self.block.findall("NumValues"):
            for item in point.findall("PropertyValue"):
                if text_of(item, "nPropNumber") != text_of(definition, "nPropNumber"):
                    continue
                if item.find("PropLimit") is not None:
                    self.reading.drop(line_of(point), "skipped: a limit, not a value")
                    continue
                entry = _Entry(label, phase, item, "nPropValue", definition)
                try:
                    record = self._record(point, entry)
                except InputError as error:
                    if not self.lenient:
                        raise
                    self.reading.set_aside(line_of(point), str(error))
                    continue
                record.is_calculated = bool(how)
                yield record

    def _take_melting_point(self, definition: Element) -> None:
        for item in self.block.findall("NumValues/PropertyValue"):
            if text_of(item, "nPropNumber") == text_of(definition, "nPropNumber"):
                with suppress(InputError):
                    self.reading.melting_T = float(self._number(item, "nPropValue"))
        self._note(definition, "a melting point is not fitted; it only bounds an estimate's range")

    def read(self, reason_to_skip: str) -> None:
        for definition in self.block.findall("Property"):
            label = text_of(definition, ".//ePropName")
            try:
                if reason_to_skip:
                    raise _Skipped(reason_to_skip)
                if label in _MELTING and "Liquid" in self.phases and "Glass" not in self.phases:
                    self._take_melting_point(definition)
                    continue
                self.reading.records += list(self._records(definition, label))
            except _Skipped as reason:
                count = len(self.block.findall("NumValues"))
                is_ours = not reason_to_skip and (label.rpartition(", ")[0] or label) in _QUANTITIES
                note = f"skipped {count} of {label!r}: {reason}"
                self.reading.drop(line_of(definition), note, count * is_ours)


def _drop_repeats(reading: Reading, conditions: list[tuple[Record, str]]) -> None:
    """A vapour pressure that is quoted beside each saturated density is one measurement."""
    secondary = {(id(record), quantity) for record, quantity in conditions}
    kept = {id(record) for record in reading.records}
    seen = {
        (quantity, record.values.get("temperature"), value)
        for record in reading.records
        for quantity, value in record.values.items()
        if (id(record), quantity) not in secondary
    }
    for record, quantity in conditions:
        key = quantity, record.values["temperature"], record.values[quantity]
        if id(record) in kept and key in seen:
            del record.values[quantity]
            note = f"its {quantity.replace('_', ' ')} stands elsewhere in the file, and counts once"
            reading.notes.append((record.row, note))
        elif id(record) in kept:
            seen.add(key)


def read_thermoml(
    path: Path, compound: str | None, fluid: str | Compound | None, lenient: bool = False
) -> Reading:
    """Read `compound`; without one, the file's only compound, or else `fluid`.

    If `lenient`, a point that cannot be read is set aside with a note, and not refused.
    """
    return read_report(document.parse(path), path, compound, fluid, lenient)


def read_report(
    root: Element, path: Path, compound: str | None, fluid: str | Compound | None, lenient: bool
) -> Reading:
    """The same for a file that is already parsed."""
    expected = identify(fluid) if isinstance(fluid, str) else fluid
    chosen = document.choose_compound(root, path, compound, expected)
    own = document.described(chosen)
    reading = Reading(str(path), citation=document.citation(root), formula=own.formula or own.name)
    reading.authors = document.authors(root)
    reading.molar_mass = (expected and expected.molar_mass) or own.molar_mass
    named = expected and expected.name != expected.formula
    if expected and named and not (compound or own.shares_a_name(expected)):
        note = f"{own.name} is taken to be {expected.name}, by its formula alone"
        reading.notes.append((line_of(chosen), note))
    conditions: list[tuple[Record, str]] = []
    for block in root.findall("PureOrMixtureData"):
        components = block.findall("Component")
        reason = "a mixture" if len(components) > 1 else "another compound"
        is_own = len(components) == 1 and document.is_same_compound(components[0], chosen)
        try:
            _BlockReader(reading, block, conditions, lenient).read("" if is_own else reason)
        except InputError as error:
            place = "" if str(error).startswith(str(path)) else f"{path}, row {line_of(block)}: "
            raise InputError(f"{place}{error}") from None
    _drop_repeats(reading, conditions)
    for block in root.findall("ReactionData"):
        reading.notes.append((line_of(block), "skipped reaction data"))
    return reading
