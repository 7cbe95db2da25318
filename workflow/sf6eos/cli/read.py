"""The command `read`."""

import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from sf6eos.cli.output import print_csv
from sf6eos.data.compounds import is_sf6
from sf6eos.data.ledger import Dataset, read_ledger
from sf6eos.data.observations import read_dataset
from sf6eos.errors import InputError
from sf6eos.settings.config import read_config


def _ledger_entry(options: Namespace) -> Dataset | None:
    """The file's entry in the given ledger, or in the `datasets.yaml` beside it."""
    ledger: Path = options.ledger or options.file.with_name("datasets.yaml")
    if not (options.ledger or ledger.exists()):
        return None
    entries = [
        entry
        for entry in read_ledger(ledger, check_files=False)
        if not entry.is_reference
        and entry.path.resolve() == options.file.resolve()
        and options.kind in (None, entry.kind)
        and options.sheet in (None, str(entry.sheet))
    ]
    if len(entries) > 1:
        names = ", ".join(entry.name for entry in entries)
        raise InputError(f"{ledger}: {names} all read this file; choose with --kind or --sheet")
    if options.ledger and not entries:
        raise InputError(f"{ledger}: no entry of this kind reads {options.file}")
    return entries[0] if entries else None


def _fluid_of_project(options: Namespace) -> str | None:
    """A file in the raw_data of a run for another fluid is of that fluid, not of SF6."""
    folder = (options.ledger or options.file).resolve().parent
    config = folder.parent / "config" / "config.yaml"
    fluid = (
        read_config(folder.parent).fluid
        if folder.name == "raw_data" and config.is_file()
        else "SF6"
    )
    if is_sf6(fluid):
        return None
    print(f"sf6eos: the fluid is {fluid}, as {config} says", file=sys.stderr)
    return fluid


def read(options: Namespace) -> int:
    dataset = _ledger_entry(options)
    if dataset is None:
        if options.kind is None:
            raise InputError(f"{options.file} is in no ledger: say what it holds with --kind")
        dataset = Dataset(options.file.stem, options.file, options.kind)
    dataset = replace(
        dataset, sheet=options.sheet or dataset.sheet, compound=options.compound or dataset.compound
    )
    fluid = options.fluid or _fluid_of_project(options)
    observations, reading = read_dataset(dataset, fluid, lenient=dataset.is_archived)
    if reading.citation:
        print(f"sf6eos: {reading.formula} from {reading.citation}", file=sys.stderr)
    for row, note in sorted(reading.notes):
        print(f"sf6eos: {reading.source}, row {row}: {note}", file=sys.stderr)
    print_csv(observations if options.rows else observations.drop(columns="row"))
    return 0
