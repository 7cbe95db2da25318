"""Settle what each column of a table holds, or refuse it with advice that works."""

import json
from dataclasses import replace
from itertools import islice

from sf6eos.data import limits
from sf6eos.data.ledger import Dataset
from sf6eos.data.quantities import SIDED, SIDES
from sf6eos.data.readers.records import PHASES
from sf6eos.data.readers.table.headings import (
    COLUMNS_BY_KIND,
    DENSITY_FORMS,
    DIMENSIONS,
    OF_STATES,
    PHASE,
    Heading,
    adds_nothing,
    canonical,
    is_optional,
    role_of,
)
from sf6eos.data.readers.table.layout import Layout
from sf6eos.data.units import SI, normalise, why_unknown
from sf6eos.errors import InputError


def check_declared_quantities(dataset: Dataset) -> None:
    known = COLUMNS_BY_KIND[dataset.kind]
    for text, entry in dataset.columns.items():
        name = entry.get("quantity") if isinstance(entry, dict) else None
        if name and canonical(name.removesuffix("_uncertainty"), dataset.kind) not in known:
            raise InputError(
                f"ledger entry {dataset.name}, columns.{text}: {name!r} is no quantity of the kind "
                f"{dataset.kind}; use one of {', '.join(known)}, or add _uncertainty to one"
            )


class _Settler:
    def __init__(self, layout: Layout, dataset: Dataset) -> None:
        self.layout, self.dataset, self.kind = layout, dataset, dataset.kind
        # A file of states is read with no ledger, so only the file itself can be mended.
        self.has_ledger = dataset.kind not in OF_STATES
        self._keep_a_state_only_if_it_is_a_phase()
        has_phase = any(heading and heading.quantity == PHASE for heading in layout.headings)
        self.knows_side = has_phase or PHASE in dataset.constants

    def _key(self, column: int) -> str:
        """How the ledger's `columns` can address it."""
        names = [normalise(text) for text in self.layout.texts]
        unique = names[column] and names.count(names[column]) == 1 and self.layout.rows[0]
        text = self.layout.texts[column].strip()
        return json.dumps(text, ensure_ascii=False) if unique else str(column + 1)

    def _lacks_side(self, heading: Heading) -> bool:
        of_a_phase = heading.quantity in (*SIDED, "volume")
        return self.kind == "saturation" and of_a_phase and not self.knows_side

    def _advice(self, column: int, heading: Heading) -> str:
        quantity = heading.quantity or "QUANTITY"
        example = SI[DIMENSIONS.get(quantity, "ratio")].replace("**", "")
        if not self.has_ledger:
            name = self.layout.texts[column].strip().removesuffix(heading.unit).strip(" _,/")
            return f'Put its unit in the heading, as in "{name} ({example})".'
        quantity = f"liquid_{quantity}" if self._lacks_side(heading) else quantity
        suffix = "_uncertainty" if heading.is_uncertainty else ""
        return (
            f"Put it in the heading, or add to the ledger entry (UNIT such as {example}):\n"
            f"  columns:\n    {self._key(column)}: {{quantity: {quantity}{suffix}, unit: UNIT}}\n"
            "Write `ignore` in place of the braces to leave the column out."
        )

    def _problem(self, heading: Heading) -> str | None:
        if heading.quantity not in COLUMNS_BY_KIND[self.kind]:
            return f"the quantity must be one of {', '.join(COLUMNS_BY_KIND[self.kind])}."
        if self._lacks_side(heading):
            name = heading.quantity
            return f"the heading does not say whether this is liquid_{name} or vapour_{name}."
        if heading.dimension == "pressure" and len(heading.references) > 1:
            return "it is called both a gauge and an absolute pressure."
        if heading.has_unit:
            return None
        if not heading.unit.strip():
            return "the unit is missing, and is never guessed."
        return f"{why_unknown(heading.unit, heading.dimension)}."

    def _check_declared_columns(self) -> None:
        layout, who = self.layout, "the ledger" if self.has_ledger else "a flag"
        present = {normalise(text) for text in layout.texts}
        present |= {str(number) for number in range(1, len(layout.texts) + 1)}
        for text in self.dataset.columns:
            if normalise(str(text)) not in present:
                raise InputError(
                    f"{layout.grid.source}, row {layout.rows[0]}: {who} describes a column "
                    f"{text!r}, but the headings are {', '.join(map(repr, layout.texts))}"
                )

    def _is_spare(self, heading: Heading, usable: set[tuple[str, bool]]) -> bool:
        """Beside a proper density column, "rho_calc" or a volume is just another column."""
        if (DENSITY_FORMS.get(heading.quantity), False) in usable:
            only_way_to_p = ("pressure", False) not in usable
            return not (heading.quantity == "compressibility_factor" and only_way_to_p)
        if heading.quantity == "compressibility_factor" and ("volume", False) in usable:
            return ("pressure", False) in usable
        if self._problem(heading):
            has_twin = (heading.quantity, heading.is_uncertainty) in usable
            return has_twin or is_optional(heading.quantity, self.kind)
        has_value = (heading.quantity, False) in usable or heading.quantity == "temperature"
        return not (has_value or heading.quantity in self.dataset.constants)

    def _refuse_twin(self, column: int, other: int, quantity: str) -> InputError:
        advice = f", or add to the ledger entry:\n  columns:\n    {self._key(column)}: ignore"
        if not self.has_ledger:
            role = role_of(quantity, self.kind)
            has_flag = self.kind == "log" and role in ("temperature", "pressure")
            advice = f", or choose with --{role} COLUMN." if has_flag else "."
        return InputError(
            f"{self.layout.place(column)}: column {other + 1} holds {quantity} too. Delete one"
            + advice
        )

    def _check_coverage(self, column: int, heading: Heading) -> None:
        if heading.coverage_factor is None and self.dataset.coverage_factor is None:
            advice = ", or its factor to the ledger entry:\n  coverage_factor: 2"
            raise InputError(
                f"{self.layout.place(column)}: this is an expanded uncertainty, as a capital U or "
                "that word says. Add (k=2) to the heading" + (advice if self.has_ledger else ".")
            )

    def _with_owner(self, column: int, heading: Heading) -> Heading | None:
        """An uncertainty that names no quantity, or no side, is of a column before it."""
        before = [own for own in self.layout.headings[:column][::-1] if own]
        name = self.layout.texts[column].strip()
        if heading.quantity:
            sides = [f"{side}_{heading.quantity}" for side in SIDES] * self._lacks_side(heading)
            if (owner := next((own for own in before if own.quantity in sides), None)) is None:
                return heading
        elif not column or (owner := self.layout.headings[column - 1]) is None:
            return None
        owned = replace(heading, quantity=owner.quantity)
        # With a unit that does not fit, it is a voltage, a velocity or the code of an error.
        if not heading.quantity and heading.unit and not owned.has_unit:
            return None
        note = f"column {column + 1} ({name}) is taken as the uncertainty of"
        self.layout.notes.append(f"{note} {owner.quantity.replace('_', ' ')}")
        return owned

    def _drop_what_fixes_no_state(self) -> None:
        """In a file of states, only the uncertainties of T and p count. In our own output those
        are results, and the columns before T_K are the inputs of an earlier call."""
        texts, headings = [text.strip() for text in self.layout.texts], self.layout.headings
        is_ours = "T_K" in texts and texts[-2:] == ["fit", "zero"]
        for column, heading in enumerate(headings):
            is_gauge = heading and heading.quantity in ("temperature", "pressure") and not is_ours
            is_old = is_ours and column < texts.index("T_K")
            if is_old or (heading and heading.is_uncertainty and not is_gauge):
                headings[column] = None

    def _check_other_rows(self) -> None:
        """Every word above or below the name of a used column is understood, or declared."""
        layout, used = self.layout, self.layout.used()
        for row, column, word in layout.unread:
            is_declared = "unit" in layout.declared.get(column, ())
            if column in used and not (is_declared or adds_nothing(word, used[column])):
                key = f"columns: {{{column + 1}: {{unit: UNIT}}}}  # or ignore"
                raise InputError(
                    f"{layout.place(column, row)}: {word.strip()!r} is not understood as part of "
                    "this heading. Give the column one name and one unit"
                    + (f", or add to the ledger entry:\n  {key}" if self.has_ledger else ".")
                )
            if word.strip() and not (column in used and adds_nothing(word, used[column])):
                layout.notes.append(f"{word.strip()!r} at column {column + 1} is passed over")

    def _keep_a_state_only_if_it_is_a_phase(self) -> None:
        layout = self.layout
        for column, heading in enumerate(layout.headings):
            if heading and heading.is_loose and heading.quantity == PHASE:
                rows = islice(layout.grid.rows(), limits.HEADER_WITHIN_ROWS)
                cells = (cell for row, cells in rows if row not in layout.rows for cell in cells)
                words = {word for cell in cells for word in cell.lower().split()[-2:]}
                has_twin = sum(bool(h and h.quantity == PHASE) for h in layout.headings) > 1
                if has_twin or not any(len(word) > 2 and word in PHASES for word in words):
                    layout.headings[column] = None

    def settle(self) -> None:
        self._check_declared_columns()
        layout, headings = self.layout, self.layout.headings
        # A column that the user has chosen for a quantity leaves the others spare.
        chosen = {
            i: h for i, h in layout.used().items() if "quantity" in layout.declared.get(i, ())
        }
        roles = {(role_of(h.quantity, self.kind), h.is_uncertainty) for h in chosen.values()}
        constants = {canonical(name, self.kind) for name in self.dataset.constants}
        for column, h in layout.used().items():
            is_taken = (role_of(h.quantity, self.kind), h.is_uncertainty) in roles
            if (is_taken and column not in chosen) or (h.is_loose and h.quantity in constants):
                headings[column] = None
        for column, heading in enumerate(headings):
            if heading and heading.is_uncertainty:
                headings[column] = self._with_owner(column, heading)
        if self.kind in OF_STATES:
            self._drop_what_fixes_no_state()
        usable = {(h.quantity, h.is_uncertainty) for h in headings if h and not self._problem(h)}
        taken: dict[tuple[str, bool], int] = {}
        for column, heading in enumerate(headings):
            if heading is None or self._is_spare(heading, usable):
                headings[column] = None
            elif problem := self._problem(heading):
                raise InputError(
                    f"{layout.place(column)}: {problem} {self._advice(column, heading)}"
                )
            elif (key := (heading.quantity, heading.is_uncertainty)) in taken:
                raise self._refuse_twin(column, taken[key], heading.quantity)
            else:
                taken[key] = column
                self._check_coverage(column, heading)
        self._check_other_rows()


def settle_columns(layout: Layout, dataset: Dataset) -> None:
    """Leave each quantity with one usable column at most, or refuse the header."""
    _Settler(layout, dataset).settle()
