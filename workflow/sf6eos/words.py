"""Numbers and lists as they stand in a sentence, and sentences on any terminal."""

import codecs
import io
import math
import sys
from collections.abc import Sequence

# More warnings than this on one screen are not read.
MOST_WARNINGS = 5


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def roughly(number: float, sign: str = "") -> str:
    """To two digits, as 290 and not as 2.9e+02. With the sign "+", that is shown too."""
    return f"{float(f'{number:.2g}'):{sign}g}"


def plus_minus(value: float, std: float) -> str:
    """Both rounded to the uncertainty's second digit."""
    if not 0 < std < math.inf:
        return f"{value:g}"
    decimals = 1 - math.floor(math.log10(float(f"{std:.2g}")))
    return " ± ".join(f"{round(number, decimals):.{max(decimals, 0)}f}" for number in (value, std))


def listed(parts: Sequence[str]) -> str:
    """As "a, b and c"."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def some(parts: Sequence[str], most: int = 3) -> str:
    """As "a, b, c and 5 others"."""
    rest = len(parts) - most
    return listed([*parts[:most], counted(rest, "other")] if rest > 1 else parts)


def print_any_text() -> None:
    """An ASCII locale is one that nobody set, so it gets UTF-8. In any other, a sign that it lacks
    is printed as its code."""
    for stream in (
        stream for stream in (sys.stdout, sys.stderr) if isinstance(stream, io.TextIOWrapper)
    ):
        is_ascii = codecs.lookup(stream.encoding).name == "ascii"
        stream.reconfigure(encoding="utf-8" if is_ascii else None, errors="backslashreplace")
