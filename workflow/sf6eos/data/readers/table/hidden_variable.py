"""A spare column on which the values depend, whatever its name.

A pure fluid has one value at a state. If the rows of a state have several, and these rise or fall
with a number beside them, that number is a third variable, such as a composition.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import pairwise
from statistics import median

from sf6eos.data.quantities import QUANTITIES
from sf6eos.data.readers.records import Record


def _is_a_counter(numbers: set[float]) -> bool:
    """As those of runs and samples are."""
    return all(own.is_integer() for own in numbers) and max(numbers) - min(numbers) < len(numbers)


def _changes(points: list[tuple[float, float]]) -> list[float]:
    """Of the value, in percent, from each number to the next."""
    steps = pairwise(sorted(points))
    return [100 * (new / old - 1) for (low, old), (high, new) in steps if high > low and old]


def following(numbers: Mapping[int, float], records: Iterable[Record]) -> list[str]:
    """The quantities that follow these numbers, which are by row, further than papers scatter."""
    if not numbers or _is_a_counter(set(numbers.values())):
        return []
    points: dict[str, dict[object, list[tuple[float, float]]]] = {}
    for record in (own for own in records if own.row in numbers):
        fixing = "temperature", "pressure" if "pressure" in record.values else "density"
        state = record.phase, *map(record.values.get, fixing)
        for name in record.values.keys() & QUANTITIES.keys() - set(fixing):
            by_state = points.setdefault(name, defaultdict(list))
            by_state[state].append((numbers[record.row], record.values[name]))
    found = []
    for name, by_state in points.items():
        series = [changes for changes in map(_changes, by_state.values()) if changes]
        totals, limit = list(map(sum, series)), QUANTITIES[name].agreement_limit
        # One repeated state, or one pair of values, shows a misprint as likely as a dependence.
        is_usual = 2 * len(series) > len(by_state) and sum(map(len, series)) > 1
        is_one_way = len({total > 0 for total in totals}) == 1
        if limit and is_usual and is_one_way and abs(median(totals)) > limit:
            found.append(name)
    return sorted(found)
