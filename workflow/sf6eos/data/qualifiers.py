"""What a unit or a heading says beyond its size: gauge or absolute, and a coverage factor."""

import re
from dataclasses import dataclass
from statistics import NormalDist

GAUGE, ABSOLUTE = "gauge", "absolute"
STANDARD_AMBIENT_PA = 101325.0

PRESSURE_UNIT = r"(?:bar|psi|pa|бар|па|cm\^?2|atm)"
_WORD = r"(?<![^\W_])(?:{})(?![^\W_])\.?"
_REFERENCES = {
    GAUGE: (
        r"g|ü|и|rel(?:ative)?\.?",
        r"gauge|gage|overpressure|изб\w*"
        r"|(?<![^\W_].)rel(?:ative)?(?=\.? press(?!.*(?:unc|err|dev)))"
        r"|(?:(?<=^p[ _])|(?<=^pressure[ _]))rel(?:ative)?(?![ _.]*(?:unc|err|std|sd|dev|u\b))",
    ),
    ABSOLUTE: (r"a", r"absolute|abs|абс\w*"),
}
_STATED_FACTOR = re.compile(
    r"(?<![^\W_])k ?[=_]? ?(?P<k>[1-9](?:[.,]\d+)?)(?![\d%])"
    r"|(?<![\w.^-])(?P<sigmas>[1-4](?:\.\d+)?)[ _·*×-]?(?=(?:sigma|σ|sd|std|u)(?![a-z]))"
    r"|(?<=_)(?P<joined>[1-4])_?(?=sigma|σ|sd|std)"
    r"|(?<![\d.])(?P<level>68|9\d)(?P<decimals>\.\d+)? ?(?:%|pct|percent)"
    r"(?: ?(?:confidence(?: level| interval)?|conf\.?|c\.?[il]\.?)(?![a-z]))?"
    r"|(?:(?<=u)|(?<=ci))_?(?P<suffix>9[059])(?!\d)",
    re.IGNORECASE,
)
# In "2 sigma(rho)" the word says what the column is. In "u(rho), 2 sigma" it only ends the factor.
_SECOND_MARK = re.compile(
    r"^((?:u|δ|.*(?:unc|err|std)).*?)(?<![^\W_]|[.^-])"
    r"[1-4](?:\.\d+)?[ _·*×-]?(?:sigma|σ|sd)(?![a-z])(.*)",
    re.IGNORECASE,
)
_EXPANDED = re.compile(_WORD.format(r"expanded|расширенная"), re.IGNORECASE)
_STANDARD = re.compile(_WORD.format(r"standard|стандартная"), re.IGNORECASE)
_COMBINED = re.compile(_WORD.format(r"combined|суммарная"), re.IGNORECASE)
_CAPITAL_U = re.compile(r"(?:^[\d\s·*×]*|[\s_])U(?:_?c)?(?:_?(?:rel|r))?(?![^\W\d_])")


def factor_of_confidence(percent: float) -> float:
    """By convention 95 % is a factor of 2; other levels follow the normal distribution."""
    conventional: dict[float, float] = {95: 2.0, 68: 1.0}
    return conventional.get(percent) or NormalDist().inv_cdf(0.5 + percent / 200)


def _tidied(text: str) -> str:
    """Without the brackets and separators that a removed qualifier leaves behind."""
    text = re.sub(r"[(\[][\s,;]*[)\]]", " ", text)
    text = re.sub(r"(?<=[(\[])[\s,;]+|[\s,;]+(?=[)\]])", "", text)
    return re.sub(r"([\s_])[\s_]+", r"\1", text).strip(" _,;")


def split_gauge_marks(text: str) -> tuple[str, set[str]]:
    """The text without its marks of gauge and absolute pressure, and what they said."""
    found = set()
    for reference, (letter, words) in _REFERENCES.items():
        pattern = (
            rf"({PRESSURE_UNIT})(?:[ _-]?(?:{letter})(?![^\W_]|/)| ?[(\[](?:{letter})[)\]])"
            f"|{_WORD.format(words)}"
        )
        text, count = re.subn(pattern, lambda m: m[1] or " ", text, flags=re.IGNORECASE)
        found |= {reference} if count else set()
    return (_tidied(text) if found else text), found


@dataclass(frozen=True)
class Coverage:
    """`factor` is None unless it is stated. `combined`: the errors of T and p are included."""

    factor: float | None = None
    expanded: bool = False
    combined: bool = False


def split_coverage(text: str) -> tuple[str, Coverage]:
    """The text of an uncertainty without its words on coverage, and what they said."""
    # A capital U is an expanded uncertainty, unless everything is in capitals.
    shouted = text.isupper() and bool(re.search("[A-Z]{3}", text))
    capital = bool(_CAPITAL_U.search(text)) and not shouted
    factors = []
    for found in _STATED_FACTOR.finditer(text):
        if level := found["suffix"] or (found["level"] or "") + (found["decimals"] or ""):
            factors.append((1, factor_of_confidence(float(level))))
        else:
            number = found["k"] or found["sigmas"] or found["joined"]
            factors.append((0, float(number.replace(",", "."))))
    rest, marks = _STATED_FACTOR.subn("", _SECOND_MARK.sub(r"\1 k=1 \2", text))
    counts = []
    for words in (_EXPANDED, _STANDARD, _COMBINED):
        rest, count = words.subn(" ", rest)
        counts.append(count)
    expanded, standard, combined = map(bool, counts)
    factor = min(factors)[1] if factors else 1.0 if standard and not expanded else None
    combined |= bool(re.match(r"[\d\s·*×]*u_?c(?![a-z])", text, re.IGNORECASE))
    rest = _tidied(rest) if marks or any(counts) else text
    return rest, Coverage(factor, expanded or capital, combined)
