"""What a reader left out of a file, in words. A run's summary reads this: keep it light."""

from collections.abc import Mapping

from sf6eos.words import counted, listed, some

DROPPED, UNUSED, REPEATED = "values_dropped", "columns_unused", "rows_repeated"
PROSE = "lines_of_text"
LOSSES = {
    DROPPED: ("value", "dropped"),
    UNUSED: ("column", "not used"),
    PROSE: ("text line", "not interpreted"),
    REPEATED: ("row", "the same as an earlier one"),
}


def loss_sentence(by_file: Mapping[str, Mapping[str, int]]) -> str:
    """Empty if nothing was left out."""
    parts = []
    for key, (noun, what) in LOSSES.items():
        counts = {name: losses[key] for name, losses in by_file.items() if losses.get(key)}
        if total := sum(counts.values()):
            names = some(sorted(counts, key=lambda name: -counts[name]), 2)
            parts.append(
                f"{counted(total, noun)} {'was' if total == 1 else 'were'} {what} ({names})"
            )
    return f"{listed(parts)}. `sf6eos read FILE` says which." if parts else ""
