"""Choose, among many files, those that hold usable values of one fluid and are new to a ledger."""

import hashlib
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sf6eos.data.adding.archives import DamagedArchiveError, Member
from sf6eos.data.compounds import Compound, KnownFluid, compound_of
from sf6eos.data.files import decodings, read_bytes
from sf6eos.data.ledger import Dataset
from sf6eos.data.names.catalogues import entry_named
from sf6eos.data.observations import checked_rows, read_dataset
from sf6eos.data.readers.thermoml import document
from sf6eos.data.readers.thermoml.reader import read_report
from sf6eos.data.yaml_files import Settings
from sf6eos.errors import InputError, RecordError

ALREADY_THERE = "already in the ledger"
NOT_THERMOML, NOT_ABOUT = "not ThermoML in XML", "not about"
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xls", ".ods")
# In which heights are read until the user has described the real cell.
_ANY_CELL = {"diameter": "10 m", "dead_volume_fraction": 0, "density_offset": 0}


@dataclass
class Find:
    """A file to take. `entry` is its ledger entry, less the file name and the title."""

    member: Member
    content: bytes
    title: str
    values: int
    entry: Settings
    year: str = ""
    losses: Mapping[str, int] = field(default_factory=dict)


class _Skipped(Exception):
    """Why a file is not taken: a reason that many files can share, and this file's details."""


def _digest(content: bytes) -> str:
    """The same for a file that was saved again with other line ends."""
    return hashlib.sha256(b" ".join(content.split())).hexdigest()


@dataclass
class Collection:
    """`kind` and `origin` are those of plain tables, which do not say what they hold.

    `skipped` maps each reason to the files, with their details, that it holds for.
    """

    fluid: KnownFluid
    kind: str | None = None
    origin: str = "measured"
    finds: list[Find] = field(default_factory=list)
    skipped: dict[str, list[str]] = field(default_factory=dict)
    _known: dict[str, str] = field(default_factory=dict)  # by DOI or digest, the set's name
    _records: set[str] = field(default_factory=set)  # the names that their JSON twins would have

    def news(self) -> dict[str, list[str]]:
        """`skipped`, less the JSON twins of records: NIST's archive has each in both forms."""
        of_fluid = {
            why: [n for n in names if n not in self._records] for why, names in self.skipped.items()
        }
        return {reason: names for reason, names in of_fluid.items() if names}

    def know(self, dataset: Dataset) -> None:
        """An entry of the ledger, which must not be added again."""
        with suppress(InputError):  # the run will say what is wrong with it
            content = read_bytes(dataset.path)
            self._known[dataset.kind + _digest(content)] = dataset.name
            if dataset.is_archived:
                head = document.parse_head(decodings(content, dataset.path)[0], dataset.path)
                self._known[document.doi(head)] = dataset.name

    def _check_new(self, *marks: str) -> None:
        if known := [self._known[mark] for mark in marks if mark and mark in self._known]:
            raise _Skipped(ALREADY_THERE, f"as {known[0]}")

    def _record(self, member: Member) -> Find:
        content, compound = member.read(), compound_of(self.fluid)
        text = decodings(content, member.name)[0]
        is_other = document.is_surely_without(text, compound)
        head = None if is_other else document.parse_head(text, member.name)
        if head is None or not document.with_formula_of(head, compound):
            raise _Skipped(f"{NOT_ABOUT} {compound.name}")
        if not document.holds(head, compound):
            raise _Skipped(f"perhaps an isomer of {compound.name}; if not, write its entry")
        marks = document.doi(head), "thermoml" + _digest(content)
        self._check_new(*marks)
        root = document.parse_text(text, member.name)
        reading = read_report(root, member.name, None, compound, lenient=True)
        try:
            values = checked_rows(Dataset("", member.name, "thermoml"), reading, self.fluid, True)
        except RecordError:
            raise _Skipped(f"no usable value of pure {compound.name}") from None
        author, year = document.author_and_year(head)
        title = f"{author or member.name.stem} {year}".strip()
        self._known |= dict.fromkeys(marks, title)
        entry = {"kind": "thermoml", "origin": "measured", "citation": reading.citation}
        return Find(member, content, title, len(values), entry, year, reading.losses)

    def _table(self, member: Member, kind: str) -> Find:
        """A user's own table: what is wrong with it is refused, not skipped."""
        content = member.read()
        self._check_new(mark := kind + _digest(content))
        with tempfile.TemporaryDirectory() as scratch:
            copy = Path(scratch, f"table{member.name.suffix}")
            copy.write_bytes(content)
            try:
                cell: Any = _ANY_CELL if kind == "meniscus" else None
                dataset = Dataset(member.name.stem, copy, kind, cell=cell)
                values, reading = read_dataset(dataset, self.fluid)
            except InputError as error:
                raise InputError(str(error).replace(str(copy), str(member.name))) from None
        self._known[mark] = member.name.stem
        entry: Settings = {"kind": kind, "origin": self.origin}
        if cell:  # for the user to fill in
            entry["cell"] = dict.fromkeys(cell)
        if kind == "viscosity":  # no equation of ours is fitted to it
            entry["role"] = "compare"
        return Find(member, content, member.name.stem, len(values), entry, losses=reading.losses)

    def _find(self, member: Member, is_named: bool) -> Find:
        suffix = member.name.suffix.lower()
        if suffix == ".xml" or (is_named and self.kind == "thermoml"):
            try:
                return self._record(member)
            except DamagedArchiveError:
                raise
            except InputError as error:
                cause = str(error).removeprefix(str(member.name)).lstrip(":, ").splitlines()[0]
                raise _Skipped("unreadable", cause) from None
        is_table = suffix in _TABLE_SUFFIXES
        if self.kind not in (None, "thermoml") and (is_table or is_named):
            return self._table(member, str(self.kind))
        if is_table and is_named:
            raise InputError(f"{member.name} is a plain table: say what it holds with --kind")
        raise _Skipped("a plain table needs --kind" if is_table else NOT_THERMOML)

    def consider(self, member: Member, is_named: bool = False) -> None:
        """`is_named` says that the user gave this very file, not a folder or archive with it."""
        if member.name.suffix.lower() == ".xml":
            self._records.add(str(member.name.with_suffix(".json")))
        try:
            self.finds.append(self._find(member, is_named))
        except _Skipped as skip:
            reason, *details = skip.args
            note = f"{member.name} ({details[0]})" if details else str(member.name)
            self.skipped.setdefault(reason, []).append(note)


def cas_of_name(name: str, files: Iterable[Member]) -> str | None:
    """Through the InChIKey of a record's compound with this name, which no catalogue need know."""
    literal = Compound.known_as(name, None, [])
    for member in (file for file in files if file.name.suffix.lower() == ".xml"):
        with suppress(InputError):
            if name.lower() in (text := decodings(member.read(), member.name)[0]).lower():
                for compound in document.parse_head(text, member.name).findall("Compound"):
                    key = document.text_of(compound, "sStandardInChIKey")
                    if key and document.described(compound).shares_a_name(literal):
                        return entry.CASs if (entry := entry_named(key)) else None
    return None
