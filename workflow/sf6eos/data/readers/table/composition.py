"""What a remark or a heading says of the substances in the sample, and their shares."""

import re
from collections.abc import Iterable

from sf6eos.data.compounds import is_a_substance
from sf6eos.data.readers.numbers import NUMBER

# A sample with less than this share of anything else is as pure as samples are.
IMPURITY = 0.01
_WORDS = (
    r"(?:mole?|molar|mass|weight|volume|vol|wt)[ _.-]?(?:fraction|frac|%|percent|pct)"
    r"|molality|molarity|salinity|concentration|composition"
)
_SYMBOL = r"(?:[xyw](?:_?\d|_[^\W_]+| ?\([^()]+\))?|[zφ]_?\d)"
# Only a solute has these units, whereas a percentage or a mol/L may be of anything.
_OF_A_SOLUTE = r"(?<![^\W\d])(?:m?mol|g)(?:/kg|[ ·*.]kg\^?-1)\b"
_STATED = re.compile(
    rf"(?:(?<![^\W_]){_SYMBOL} ?=|(?:{_WORDS})[^\d.;]*?) ?(?P<share>{NUMBER})(?P<percent> ?%)?"
    rf"|(?P<in_percent>{NUMBER}) ?"
    r"(?:(?:mole?|mass|vol|wt)[ .-]?%|% (?:by )?(?:mole|mass|volume|weight)\b"
    r"|% (?:of )?(?P<substance>\w[\w-]+))",
    re.IGNORECASE,
)
_SOLUTION = re.compile(
    rf"(?P<amount>{NUMBER}) ?(?:(?P<solute>{_OF_A_SOLUTE})|(?:M|mol/[lL]|g/[lL])) "
    r"(?:of )?(?P<substance>\w[\w-]+)"
    rf"|\bm ?= ?(?P<molality>{NUMBER}) ?{_OF_A_SOLUTE}"
)
_BLEND = re.compile(r"SF6 ?[/+-] ?(?:N2|CF4)\b|\b(?:N2|CF4) ?[/+-] ?SF6", re.IGNORECASE)
# A mixture of phases is none of substances.
_MIXTURE = re.compile(
    r"(?<!phase )(?<!vapor )(?<!vapour )(?<!saturated )mixture|blend|aqueous|equimolar|sea ?water"
    r"|(?:bi|ter)nary system|\bsolutions? (?:of|in)\b|gemisch|mischung|смес[ьие]|раствор",
    re.IGNORECASE,
)
_NAME = r"(?<![\w-])(?<!\d,)\w+(?:(?:(?<=\d),|-)\w+)*"  # as 1,2-ethanediol
_PAIRS = (
    re.compile(rf"({_NAME})(?: ?\(1\))?(?: ?\+ ?| with )({_NAME})"),
    re.compile(r"\b([a-z]{4,})/([a-z]{4,})"),
)
# Formulas to a chemist, but samples to everyone else.
_LABEL = re.compile(r"[A-Z]{1,2}\d\d+|[A-Z][3-9]")
_OF_THE_APPARATUS = re.compile("bath|thermostat|calibrat|clean|rins|wash|flush", re.IGNORECASE)
# Pure fluids are often taken from papers on mixtures, whose titles then head the table.
_PURE_OR_CITED = re.compile(r"\bpure|\b(?:19|20)\d\d\b|\bdoi\b|\bet al\b", re.IGNORECASE)
_SHARE_UNIT = re.compile(r"%|percent|pct|mol/[lL]|mol/mol|kg/kg|g/[lL]")


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def shares_in(text: str) -> list[float]:
    """As fractions of the whole."""
    return [
        _number(found["share"] or found["in_percent"])
        / (100 if found["percent"] or found["in_percent"] else 1)
        for found in _STATED.finditer(text)
        if not found["substance"] or is_a_substance(found["substance"])
    ]


def names_a_blend_or_solution(text: str) -> bool:
    return bool(_BLEND.search(text)) or any(
        _number(found["amount"] or found["molality"]) > 0
        and (not found["substance"] or is_a_substance(found["substance"]))
        for found in _SOLUTION.finditer(text)
    )


def _is_a_fluid(name: str) -> bool:
    return not _LABEL.fullmatch(name) and is_a_substance(name)


def names_a_mixture(text: str, is_measured: bool) -> bool:
    """With no share, as in "aqueous ethanol" or "water (1) + ethanol (2)". In a file of states the
    word alone may be a phase."""
    if _OF_THE_APPARATUS.search(text):
        return False
    if _MIXTURE.search(text):
        return is_measured or any(map(_is_a_fluid, re.findall(r"\w+", text)))
    return any(all(map(_is_a_fluid, pair)) for own in _PAIRS for pair in own.findall(text))


def is_pure_or_cited(text: str) -> bool:
    return bool(_PURE_OR_CITED.search(text))


def second_fluid(labels: Iterable[str]) -> str:
    """The second of these texts that is nothing but a substance's name; empty if there is none."""
    names = {own.lower(): own for own in labels if re.fullmatch(_NAME, own)}
    fluids = [own for own in names.values() if len(names) > 1 and _is_a_fluid(own)]
    return "".join(fluids[1:2])


def is_about_composition(heading: str, is_measured: bool, are_fractions: bool = False) -> bool:
    """Among measurements, a symbol such as x1 says so too, or a substance's name. In a log those
    may stand for anything. `are_fractions` if the column's numbers lie between 0 and 1."""
    if (by_word := bool(re.search(_WORDS, heading, re.IGNORECASE))) or not is_measured:
        return by_word
    symbol = rf"(?:100 ?)?{_SYMBOL}(?:[ _,/(\[]+(?:%|1|-|mol/mol|kg/kg)[)\]]?)?|c\W+mol/l\W*"
    if re.fullmatch(symbol, heading, re.IGNORECASE) or re.search(_OF_A_SOLUTE, heading):
        return True
    name, has_unit = _SHARE_UNIT.subn(" ", heading)
    words = re.sub(r"\b(?:of|in|content|added|c)\b|\W", " ", name.replace("_", " ")).split()
    return bool(has_unit or are_fractions) and len(words) == 1 and is_a_substance(words[0])
