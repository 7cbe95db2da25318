"""What a table holds beside its numbers is shown. It is refused only if it bears a mark, or if a
spare column tells apart the rows of one state."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.ledger import Dataset
from sf6eos.data.losses import PROSE, UNUSED
from sf6eos.data.readers.records import Reading
from sf6eos.data.readers.table.body import QUOTED_SIGNS, Body, advice, exclusion
from sf6eos.data.readers.table.layout import Layout
from sf6eos.data.readers.table.marks import Mark, mark_in
from sf6eos.errors import InputError

# A mark stands in a label, and a column of labels has few different cells.
_MOST_LABELS = 300


def show_prose(
    dataset: Dataset, layout: Layout, body: Body, reading: Reading, unsettled: Collection[Mark]
) -> None:
    def refusal(place: str, text: str, mark: Mark, key: str) -> InputError:
        column = reading.columns.get("pressure", reading.columns.get("vapour_pressure", 0))
        keys = advice(dataset, mark.in_ledger.replace("%d", str(column + 1)), key)
        said = f"{text[:QUOTED_SIGNS]!r} {mark.meaning}. To settle it, {mark.in_file}"
        return InputError(f"{place}: {said}{keys}")

    for row, text in body.prose:
        if mark := mark_in(text, unsettled):
            raise refusal(f"{reading.source}, row {row}", text, mark, exclusion(row))
        reading.notes.append((row, f"text that is not interpreted: {text}"))
        reading.losses[PROSE] += 1
    titles = [text.lstrip("#%!/ ") for row, text in body.prose if row < layout.rows[0]]
    reading.title = " ".join(titles)[: 2 * QUOTED_SIGNS]
    is_live = ~np.isin(body.rows, list(dataset.excluded_rows))
    for column, name in spare_columns(layout).items():
        cells = body.cells[column][is_live & (body.cells[column] != "")].drop_duplicates()
        if cells.empty:
            continue
        reading.notes.append((layout.rows[0], f"column {column + 1} ({name}) is not used"))
        reading.losses[UNUSED] += 1
        for index, cell in cells.head(0 if column in layout.declared else _MOST_LABELS).items():
            if mark := mark_in(cell, unsettled) or mark_in(f"{name} = {cell}", unsettled):
                place = f"{reading.source}, row {body.rows[index]}, column {column + 1} ({name})"
                raise refusal(place, cell, mark, f"columns: {{{column + 1}: ignore}}")


def spare_columns(layout: Layout) -> dict[int, str]:
    """Their names. The last has what follows the headed columns."""
    headed = enumerate(zip([*layout.texts, ""], [*layout.headings, None], strict=True))
    return {i: text.strip() or "no heading" for i, (text, heading) in headed if not heading}


def refuse_a_hidden_variable(
    dataset: Dataset, layout: Layout, body: Body, values: dict[str, Array], phases: Array
) -> None:
    """A pure fluid has one value at a state. Rows with several may be of different samples."""
    table = pd.DataFrame(values).assign(phase=phases)
    fixing = {"temperature", "below_Tc", "phase", "pressure" if "pressure" in table else "density"}
    table = table[~np.isin(body.rows, list(dataset.excluded_rows))]
    state = [table[name] for name in sorted(fixing) if name in table]
    for column, name in spare_columns(layout).items():
        if column in layout.declared:
            continue
        counts = table.assign(label=body.cells[column]).groupby(state, dropna=False)
        differs = counts.transform("nunique") > 1
        if (found := differs.pop("label") & differs.any(axis=1)).any():
            rows = body.rows[found.index[found]]
            key = f"columns: {{{column + 1}: ignore}}  # if they are repeats on the same sample"
            raise InputError(
                f"{layout.grid.source}, row {rows[0]}, column {column + 1} ({name}): rows repeat a "
                "state, with other values and another entry here. Keep only the rows of the pure "
                "fluid, and delete the column"
                + advice(dataset, key if column < len(layout.texts) else exclusion(rows[0]))
            )
