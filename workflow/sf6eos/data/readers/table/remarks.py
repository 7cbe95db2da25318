"""The rule for all text that the reader does not use: it passes only if it cannot change a number.

That is titles, comments, text rows, words around the headings, and the columns that are not used.
Each is searched for what could qualify the values. Unless a heading or the ledger has settled
that, the file is refused.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from sf6eos.data.ledger import Dataset
from sf6eos.data.qualifiers import ABSOLUTE, GAUGE, PRESSURE_UNIT, split_coverage, split_gauge_marks
from sf6eos.data.quantities import P_SYMBOL, RHO_SYMBOL, T_SYMBOL, in_words
from sf6eos.data.readers.numbers import NUMBER
from sf6eos.data.readers.table.composition import (
    IMPURITY,
    names_a_blend_or_solution,
    names_a_mixture,
    shares_in,
)
from sf6eos.data.readers.table.headings import OF_STATES, Heading
from sf6eos.data.units import conversion, in_symbols, is_unit, tidy

_MOST_UNIT_WORDS = 4
_ANY_MOLAR_MASS = 0.123  # no power of ten, so that a mole is never taken for a mass
_UNCERTAINTY = re.compile(
    r"±|\+/-|(?<![^\W_])(?:[uδσΔ]\w{0,2} ?\(|u_|[δΔ][tpρ]\b)"
    r"|uncertaint|accura|within|error|погрешн",
    re.IGNORECASE,
)
# A gauge is also an instrument, so the word counts only where it is said of pressures.
_REFERENCES = {
    GAUGE: re.compile(
        rf"{PRESSURE_UNIT} ?(?:g\b|\(g\)|rel\b)"
        rf"|(?:^|[(\[:,=#]|\b(?:are|is|in|as|all|pressures|{PRESSURE_UNIT})) ?"
        r"(?:ga[u]?ge|rel(?:ative)?\.?)\s*(?:$|[)\].,;])"
        r"|(?:ga[u]?ge|relative) (?:pressure|reading|value)"
        r"|pressures? (?:\w+ )?relative|overpressure|überdruck"
        r"|above (?:the )?(?:ambient|atmosph)|excess pressure|избыточ"
        r"|(?:minus|less|exclud\w+|without) (?:the )?(?:ambient|atmospheric) pressure",
        re.IGNORECASE,
    ),
    ABSOLUTE: re.compile(
        rf"{PRESSURE_UNIT} ?\(a\)|absolute pressure|(?:are|is) absolute", re.IGNORECASE
    ),
}
_COVERAGE = re.compile(
    r"expanded|расширенн|confidence|\bk ?= ?[2-9]|\b[2-9] ?(?:σ|sigma)|\bk ?= ?1[.,][1-9]",
    re.IGNORECASE,
)
_OLD_SCALE = re.compile(
    r"(?:IPTS|ITS|МПТШ)[- ]?(?:19)?[46]8|19[46]8 (?:temperature )?scale|scale of 19[46]8",
    re.IGNORECASE,
)
_CONVERTED = re.compile(r"\bto (?:the )?ITS[- ]?90", re.IGNORECASE)
_SYMBOL = rf"(?<![^\W_])(?:{T_SYMBOL}|{P_SYMBOL}|{RHO_SYMBOL})s?(?![^\W_])"
# What may lead up to a unit. After a symbol, it is that quantity's as in a heading.
_BEFORE_A_UNIT = re.compile(
    rf"(?:\bin|\bв|units?:?) (?=\S)|{_SYMBOL}(?: ?[:/] ?| ?(?=[(\[]))|^", re.IGNORECASE
)
_OFFSET = re.compile(
    rf"\b(?:add|subtract) {NUMBER} (?:\S+ )?(?:to|from) (?:\w+ )?{_SYMBOL}", re.IGNORECASE
)
# A power of ten is a factor, unless it is part of a number or ends a span.
_FACTOR = re.compile(
    r"(?P<number>(?:[\d=±<>]|\b(?:to|of|at|than|about|below|above)) ?[x×·*]? ?)?"
    r"(?:10 ?(?:\^|\*\*)[-+({]*\d|(?<![\w.])(?:[x×*] ?|1e[-+]?)\d\d?0*\b(?<!x\d)(?<!x \d))"
    rf"|{_SYMBOL} ?[×·*] ?10+\b|(?:^|[:;,(] ?)10{{2,}} ?[×·*]? ?{_SYMBOL}(?<!s)(?! \w{{4}})"
    r"|in (?:units|multiples) of \d|in \S+ of the critical (?:dens|press|temp)|reduced units"
    r"|(?:multiplied|divided|scaled) by|\btimes 10|in (?:thousand|hundred|million)|умнож",
    re.IGNORECASE,
)
# Before a quantity's name, these make another quantity of it.
DERIVED = r"excess|reduced|residual|partial|apparent|inverse|reciprocal"
_DERIVED_BEFORE = re.compile(
    rf"\b(?:{DERIVED}|relative|(?:log(?:arithm)?|ratio|difference)s? (?:of|in))"
    r"(?: (?:the|molar|mass|liquid|\w*ic|heat|sound))* $",
    re.IGNORECASE,
)
_DERIVED_AFTER = re.compile(
    r"(?: of sound)?(?: are| is| given)* (?:relative to|minus|difference|ratio)", re.IGNORECASE
)
_OTHER_VALUE = re.compile(rf"[^\W\d]\S{{0,15}} ?= ?(?:{NUMBER} ?(?:[^\W\d]|°)|[-+]?\d*[.,]\d)")


def is_about_uncertainty(text: str) -> bool:
    return bool(_UNCERTAINTY.search(text))


def is_same_unit(one: str, other: str, dimension: str) -> bool:
    first, second = (conversion(unit, dimension, _ANY_MOLAR_MASS, 0.0) for unit in (one, other))
    return first == second


def unit_at_start(text: str, dimension: str) -> str:
    """The longest unit of this dimension with which the text begins; empty if there is none."""
    ends = [found.end() for found in re.finditer(r"[^\s,;:]+", text)][:_MOST_UNIT_WORDS]
    for unit in (text[:end].rstrip(".'") for end in reversed(ends)):
        unit = unit.removesuffix(")") if unit.count(")") > unit.count("(") else unit
        if (
            re.match(r"[^\W\d]|[°(\[]", unit)
            and "," not in unit
            and unit != "at"
            and is_unit(unit, dimension)
        ):
            return unit
    return ""


class Doubt(NamedTuple):
    """What a text may mean, and the ledger's key, or else the change of the file, that says it."""

    meaning: str
    in_ledger: str
    in_file: str


_OF_A_MIXTURE = Doubt(
    "may mean a mixture, and only pure fluids are described",
    "",
    "keep only the rows of the pure fluid",
)


def _unit_key(column: int, comment: str = "") -> str:
    """Empty for what is no column."""
    return f"columns: {{{column + 1}: {{unit: UNIT}}}}{comment}" if column >= 0 else ""


class Remarks:
    """For a table with these used columns. Those that the ledger gives a unit are `declared`."""

    def __init__(self, dataset: Dataset, columns: dict[int, Heading], declared: set[int]) -> None:
        self._dataset, self._columns = dataset, dict(columns)
        self._open = {index: own for index, own in columns.items() if index not in declared}
        self.has_uncertainties_in_cells = False
        self._is_measured = dataset.kind not in OF_STATES

    def note_stated(self, quantity: str, unit: str) -> None:
        """A quantity that only the lines of blocks give is held to the rule as a column is."""
        if all(own.quantity != quantity for own in self._columns.values()):
            index, own = -1 - len(self._columns), Heading("", quantity, "").with_unit(unit)
            self._columns[index] = self._open[index] = own

    def _of_pressures(self, text: str) -> Iterator[Doubt]:
        for index, own in self._open.items():
            said = {name for name, words in _REFERENCES.items() if words.search(text)}
            is_other = (
                GAUGE in said and not own.references
                if own.references != {GAUGE}
                else said == {ABSOLUTE}
            )
            if own.dimension == "pressure" and is_other:
                yield Doubt(
                    "may say whether the pressures are gauge or absolute",
                    _unit_key(index, "  # such as barg or bar"),
                    "write it in the pressure's unit, as barg or bar(a)",
                )

    def _of_uncertainties(self, text: str) -> Iterator[Doubt]:
        is_open = any(
            own.is_uncertainty and not own.states_coverage for own in self._columns.values()
        )
        is_open |= self.has_uncertainties_in_cells
        is_said = _COVERAGE.search(text) and split_coverage(text)[1].factor != 1
        if is_open and is_said and not self._dataset.coverage_factor:
            yield Doubt(
                "may mean expanded uncertainties",
                "coverage_factor: 2  # or 1",
                "add (k=2) to their headings",
            )

    def _of_the_scale(self, text: str) -> Iterator[Doubt]:
        is_known = self._dataset.temperature_scale or any(
            own.scale for own in self._columns.values()
        )
        if _OLD_SCALE.search(text) and not (is_known or _CONVERTED.search(text)):
            yield Doubt(
                "names an old temperature scale",
                "temperature_scale: IPTS-68  # or ITS-90",
                "head the column T68",
            )

    def _of_units(self, text: str) -> Iterator[Doubt]:
        # Nothing says which column a factor is for, so one in the ledger's unit of any settles it.
        declared = (own.unit for index, own in self._columns.items() if index not in self._open)
        is_open = self._open and not any(map(_FACTOR.search, declared))
        if is_open and any(not found["number"] for found in _FACTOR.finditer(text)):
            yield Doubt(
                "may be a factor on the values",
                "columns: {NUMBER: {unit: 10^-3 UNIT}}  # for the column that it is meant for",
                "put it into the heading's unit",
            )
        if _OFFSET.search(text):
            yield Doubt("may be an offset of the values", "", "apply it to the numbers")
        if is_about_uncertainty(text):
            return
        for found in _BEFORE_A_UNIT.finditer(text):
            rest = in_symbols(text[found.end() :])
            for index, own in self._open.items():
                if own.is_uncertainty or own.dimension == "ratio":
                    continue
                unit = unit_at_start(rest, own.dimension)
                # With no word before it, only a text that is a unit and no label is one.
                is_meant = unit and (found[0] or (unit == text and len(unit) > 1 + unit.isalpha()))
                if is_meant and not self._has_unit(unit, own.dimension):
                    yield Doubt(
                        f"has another unit than the {in_words(own.quantity)}",
                        _unit_key(index),
                        "give that one unit",
                    )

    def _has_unit(self, unit: str, dimension: str) -> bool:
        own = (h.unit for h in self._columns.values() if h.dimension == dimension)
        return any(is_same_unit(split_gauge_marks(unit)[0], other, dimension) for other in own)

    def _of_the_quantity(self, text: str) -> Iterator[Doubt]:
        """A text that names a measured quantity only as a derived one, such as "excess densities".
        T and p are left out, since a "reduced pressure" is as often one of the laboratory."""
        for own in () if is_about_uncertainty(text) else self._open.values():
            if own.is_uncertainty or own.dimension in ("temperature", "pressure", "ratio"):
                continue
            stem = own.dimension.split("_")[-1].removesuffix("y")
            names = list(re.finditer(rf"\b(?:{stem}\w*+|values)(?! devi)", text, re.IGNORECASE))
            if names and all(
                _DERIVED_BEFORE.search(text, endpos=name.start())
                or _DERIVED_AFTER.match(text, name.end())
                for name in names
            ):
                yield Doubt(
                    f"may mean that the values are not the {in_words(own.quantity)} itself",
                    "",
                    "give the quantity itself",
                )

    def _of_the_sample(
        self, text: str, is_between_rows: bool, is_explained: bool
    ) -> Iterator[Doubt]:
        shares, least = shares_in(text), 0.0 if is_between_rows else IMPURITY
        is_of_purity = re.search("pur|чистот", text, re.IGNORECASE) and not is_between_rows
        is_mixed = any(least < share < 1 - least for share in shares)
        is_mixed |= names_a_blend_or_solution(text)
        is_mixed |= not (shares or is_explained) and names_a_mixture(text, self._is_measured)
        if is_mixed and not is_of_purity:
            yield _OF_A_MIXTURE
        elif (
            is_between_rows
            and not shares
            and _OTHER_VALUE.search(text)
            and not is_about_uncertainty(text)
        ):
            yield Doubt("gives a value between the rows", "", "give it a column")

    def doubt(
        self, text: str, is_between_rows: bool = False, is_explained: bool = False
    ) -> Doubt | None:
        """None for a plain remark. `is_explained` if the file shows why it names a mixture."""
        text = tidy(text).strip("#%!/ '")
        doubts = (
            *self._of_pressures(text),
            *self._of_uncertainties(text),
            *self._of_the_scale(text),
            *self._of_units(text),
            *self._of_the_quantity(text),
            *self._of_the_sample(text, is_between_rows, is_explained),
        )
        return next(iter(doubts), None)
