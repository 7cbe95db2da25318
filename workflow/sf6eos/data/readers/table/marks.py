"""The few marks that papers and loggers put in prose, and that change what a number means.

All other prose is shown, and not interpreted.
"""

import re
from collections.abc import Collection
from typing import NamedTuple

from sf6eos.data.compounds import is_a_substance
from sf6eos.data.qualifiers import PRESSURE_UNIT
from sf6eos.data.readers.numbers import NUMBER
from sf6eos.data.units import tidy


class Mark(NamedTuple):
    """What it means, and what settles it in the file or else in the ledger."""

    pattern: str
    meaning: str
    in_file: str
    in_ledger: str = ""


GAUGE_MARK = Mark(
    rf"{PRESSURE_UNIT} ?(?:g\b|\(g\)|rel\b)|(?:^|[(\[:,=]|\b(?:are|is|in|as|all|{PRESSURE_UNIT}))"
    r" ?gau?ge ?(?:$|[)\].,;])|(?:gau?ge|relative|over|excess) ?pressure|überdruck|избыточ"
    r"|pressures? (?:\w+ )?(?:gau?ge$|relative|above)",
    "may say whether the pressures are gauge or absolute",
    "write the unit as barg, or delete this text",
    "columns: {%d: {unit: UNIT}}  # such as barg or bar",
)
COMPENSATION = Mark(
    r"(?:compensat|correct|normali[sz]|refer|reduc|convert|bezogen|приведен)[^.;]{0,40}"
    r"\b20(?:[.,]0)? ?(?:°|deg|C\b)|temperature[- ](?:compensated|corrected)"
    r"|compensated press|pressures? (?:\w+ ){0,2}(?:compensated|at 20 ?°)",
    "may mean a pressure that is compensated to 20 °C",
    "say --compensated to fill or leak. Other commands need the measured pressure",
)
COVERAGE = Mark(
    r"expanded|расширенн|confidence|\b(?:k|coverage factor) ?= ?(?:[2-9]|1[.,][1-9])"
    r"|\b[2-9] ?(?:σ|sigma)",
    "may mean expanded uncertainties",
    "add (k=2) to their headings",
    "coverage_factor: 2  # or 1",
)
OLD_SCALE = Mark(
    r"^(?!.*\bto (?:the )?ITS[- ]?90).*(?:(?:IPTS|ITS|МПТШ)[- ]?(?:19)?[46]8|scale of 19[46]8)",
    "names an old temperature scale",
    "head the column T68",
    "temperature_scale: IPTS-68  # or ITS-90",
)
BLEND = Mark(
    r"SF6 ?[/+:-] ?(?:N2|CF4)\b|\b(?:N2|CF4) ?[/+:-] ?SF6",
    "may mean a mixture, and only pure fluids are described",
    "keep only the rows of the pure fluid, and delete this text",
)
MARKS = (GAUGE_MARK, COMPENSATION, COVERAGE, OLD_SCALE, BLEND)

# A sample with less than this share of anything else is as pure as samples are.
_IMPURITY = 0.01
_SHARE = re.compile(
    rf"(?:\b[xyw](?:_?\d|_[^\W_]+| ?\([^()]+\)) ?=|(?:mole?|mass|weight|volume)[ _-]fraction[^\d;]*"
    rf"(?:\d ?=)?) ?(?P<fraction>{NUMBER})(?! ?%|[.,]?\d)"
    rf"|(?P<percent>{NUMBER}) ?(?:(?:mole?|mass|vol|wt)[ .-]*%|% ?(?:of )?(?P<of>[^\W\d][\w-]+))"
    r"|(?P<first>\w+) ?[/:+] ?(?P<second>\w+)[ =:(,]+\d[\d.]* ?%? ?[/:] ?\d",
    re.IGNORECASE,
)


def _gives_a_blend(text: str) -> bool:
    """By its shares: x(N2) = 0.2, 20 % nitrogen, or SF6:N2 = 80:20."""
    for found in _SHARE.finditer(text):
        share = float((found["fraction"] or found["percent"] or "0.5").replace(",", "."))
        share /= 100 if found["percent"] else 1
        names = filter(None, found.group("of", "first", "second"))
        if _IMPURITY < share < 1 - _IMPURITY and all(map(is_a_substance, names)):
            return not re.search("pur|чистот", text, re.IGNORECASE)
    return False


def mark_in(text: str, unsettled: Collection[Mark]) -> Mark | None:
    text = tidy(text).strip("#%!/ '")
    for mark in unsettled:
        if re.search(mark.pattern, text, re.IGNORECASE) or (mark is BLEND and _gives_a_blend(text)):
            return mark
    return None
