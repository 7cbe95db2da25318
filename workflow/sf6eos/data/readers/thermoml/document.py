"""A ThermoML file as a tree with line numbers: its citation, and which compound is wanted."""

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from sf6eos.data import limits
from sf6eos.data.compounds import Compound, identify
from sf6eos.data.files import decodings, read_bytes
from sf6eos.errors import InputError, RecordError


class _LineBuilder(TreeBuilder):
    """Drops namespaces, and gives each element the attribute `line`."""

    expat: Any

    def start(self, tag: Any, attrs: Any, /) -> Element:
        return super().start(tag.rpartition("}")[2], {"line": str(self.expat.CurrentLineNumber)})

    def end(self, tag: str, /) -> Element:
        return super().end(tag.rpartition("}")[2])


def parse(path: Path) -> Element:
    return parse_text(decodings(read_bytes(path), path)[0], path)


def parse_text(text: str, path: Path) -> Element:
    """`path` only names the text in messages."""
    failure = RecordError if "DataReport" in text else InputError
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
        raise failure(f"{path}: declares XML entities; the limit is none") from None
    except (ParseError, ValueError) as error:
        raise failure(f"{path}: not well-formed XML: {error}") from None
    if root.tag != "DataReport":
        raise InputError(f"{path}: not ThermoML: the root element is {root.tag}, not DataReport")
    if sum(1 for _ in root.iter("NumValues")) > limits.FILE_ROWS:
        raise InputError(f"{path}: more than the limit of {limits.FILE_ROWS} rows")
    return root


def parse_head(text: str, path: Path) -> Element:
    """The citation and the compounds alone, which are a small part of most records."""
    if (end := text.find("<PureOrMixtureData")) > 0:
        with suppress(InputError):
            return parse_text(f"{text[:end]}</DataReport>", path)
    return parse_text(text, path)


def is_surely_without(text: str, fluid: Compound) -> bool:
    """Whether every compound has another formula. That spares parsing most of an archive."""
    formulas = re.findall(r"<sFormulaMolec>(\w+)<", text)
    if not 0 < len(formulas) == len(re.findall(r"<(?:\w+:)?Compound[\s>]", text)):
        return False
    return all(Compound("", formula, None, frozenset()).contradicts(fluid) for formula in formulas)


def text_of(element: Element, path: str) -> str:
    return " ".join((element.findtext(path) or "").split())


def authors(root: Element) -> list[str]:
    return [" ".join((author.text or "").split()) for author in root.findall("Citation/sAuthor")]


def citation(root: Element) -> str:
    journal, volume, year, page, doi = (
        text_of(root, f"Citation/{tag}") for tag in ("sPubName", "sVol", "yrPubYr", "sPage", "sDOI")
    )
    parts = [
        "; ".join(authors(root)),
        journal,
        volume,
        year and f"({year})",
        page,
        doi and f"doi:{doi}",
    ]
    return " ".join(part for part in parts if part)


def doi(root: Element) -> str:
    return text_of(root, "Citation/sDOI").lower()


def author_and_year(root: Element) -> tuple[str, str]:
    """The first author's family name; either may be empty."""
    author = text_of(root, "Citation/sAuthor").partition("[")[0]
    family, comma, _ = author.partition(",")
    words = [word for word in family.split() if comma or not word.endswith(".")]
    return " ".join(words), text_of(root, "Citation/yrPubYr")


def line_of(element: Element) -> int:
    return int(element.attrib["line"])


def is_same_compound(component: Element, compound: Element) -> bool:
    """By any of the numbers that both carry."""
    tags = ("nCompIndex", "RegNum/nOrgNum", "RegNum/nCASRNum")
    pairs = [(text_of(component, tag), text_of(compound, tag)) for tag in tags]
    shared = [mine == theirs for mine, theirs in pairs if mine and theirs]
    return all(shared) and (bool(shared) or not any(map(any, pairs)))


def described(compound: Element) -> Compound:
    tags = ("sCommonName", "sIUPACName", "sCASName", "sStandardInChIKey", "RegNum/nCASRNum")
    names = [" ".join((e.text or "").split()) for tag in tags for e in compound.findall(tag)]
    inchi = re.match(r"InChI=1S?/(\w+)", text_of(compound, "sStandardInChI"))
    formula = text_of(compound, "sFormulaMolec") or (inchi[1] if inchi else None)
    name = next(filter(None, names), formula or "unnamed")
    return Compound.known_as(name, formula, names)


def with_formula_of(root: Element, fluid: Compound) -> list[Compound]:
    """The record's compounds that nothing tells from the fluid: it, or perhaps an isomer."""
    return [
        compound for compound in map(described, root.findall("Compound")) if compound.matches(fluid)
    ]


def _title_names(root: Element, fluid: Compound) -> bool:
    title = re.sub(r"\bH?C?F[CO](?=-?\d)", "R", text_of(root, "Citation/sTitle"))  # HFC-125 is R125
    words = [word.strip(".,:;") for word in title.split()]
    return Compound.known_as("", None, words).shares_a_name(fluid)


def holds(root: Element, fluid: Compound) -> bool:
    """Whether the record has the fluid. Isomers share a formula, so that is enough only if nothing
    else is known of the fluid, or if the title names it and no other compound could be meant."""
    alike = with_formula_of(root, fluid)
    if fluid.name == fluid.formula and len(fluid.identifiers) == 1:
        return bool(alike)
    if any(compound.shares_a_name(fluid) for compound in alike):
        return True
    is_meant = len(alike) == 1 and _title_names(root, fluid)
    return is_meant and not identify(alike[0].name).contradicts(fluid)


def _answers_to(compound: Compound, name: str) -> bool:
    """A name such as "propane, 2-methyl-" also answers to its first part, if nothing does."""
    return compound.name.lower().split(", ")[0] == name.lower()


def choose_compound(
    root: Element, path: Path, wanted: str | None, fluid: Compound | None
) -> Element:
    """`wanted`; without it, the file's only compound, or else `fluid`. Never another fluid."""
    listed = {element: described(element) for element in root.findall("Compound")}
    matches, name = list(listed), wanted or (fluid.name if fluid else None)
    if name and (wanted or len(listed) > 1):
        literal = Compound.known_as(name, None, [])
        matches = [e for e, compound in listed.items() if compound.shares_a_name(literal)]
        if not matches:
            sought = fluid if fluid and not wanted else identify(name)
            matches = (
                [e for e, compound in listed.items() if compound.shares_a_name(sought)]
                or [e for e, compound in listed.items() if compound.matches(sought)]
                or [e for e, compound in listed.items() if _answers_to(compound, name)]
            )
    held = "; ".join(f"{c.name} ({c.formula or 'no formula'})" for c in listed.values())
    if len(matches) != 1:
        example = json.dumps(next((c.name for c in listed.values()), "NAME"), ensure_ascii=False)
        raise InputError(
            f"{path}: {f'{name!r} does not single out a compound.' if name else 'which compound?'}"
            f" The file holds: {held or 'none'}. Choose with --compound, or in the ledger entry, "
            f"as in:\n  compound: {example}"
        )
    chosen = listed[matches[0]]
    if fluid and chosen.contradicts(fluid):
        raise InputError(
            f"{path}: the data are for {chosen.name} ({chosen.formula}), not for {fluid.name}"
        )
    if fluid and not (wanted or chosen.matches(fluid)):
        raise InputError(
            f"{path}: nothing shows that {chosen.name} is {fluid.name}. If it is, say so with "
            "--compound, or in the ledger entry:\n"
            f"  compound: {json.dumps(chosen.name, ensure_ascii=False)}"
        )
    return matches[0]
