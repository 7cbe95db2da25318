"""The command `add`."""

import sys
import time
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path

from sf6eos.cli.project_folder import lay_out
from sf6eos.data.adding.archives import members
from sf6eos.data.adding.collection import ALREADY_THERE, NOT_ABOUT, Collection, Find, cas_of_name
from sf6eos.data.adding.ledger_editing import add_entries
from sf6eos.data.compounds import KnownFluid, identify, is_sf6, with_molar_mass
from sf6eos.data.ledger import Dataset, look_alike_of, read_ledger
from sf6eos.data.losses import loss_sentence
from sf6eos.data.yaml_files import read_yaml
from sf6eos.errors import InputError
from sf6eos.settings.config import Config, read_config
from sf6eos.words import counted

# A whole literature must not flood the terminal; --all lists the rest.
_MOST_TAKEN_SHOWN, _MOST_SKIPPED_SHOWN = 12, 3
_SECONDS_BETWEEN_PROGRESS = 5


def _ledger_of(folder: Path, config: Config) -> Path:
    ledger = folder / config.ledger
    if not all(path.resolve().is_relative_to(folder.resolve()) for path in (ledger, ledger.parent)):
        raise InputError(f"{ledger} lies outside {folder}, and add writes only inside a project")
    return ledger


def _fluid_of(config: Config, entries: list[Dataset]) -> KnownFluid:
    """As the run will know it, so that both find the same values usable."""
    if look_alike_of(entries):  # what is being added may be what its estimate still lacks
        return with_molar_mass(config.fluid, config.constants.molar_mass_g_mol)
    if is_sf6(config.fluid) or not any(entry.is_reference for entry in entries):
        return config.fluid
    from sf6eos.reference.description import describe

    return describe(config.fluid, dict(config.range))


def _search(collection: Collection, paths: Iterable[Path]) -> None:
    seen, shown_at = 0, -float("inf")
    for path in paths:
        for member in members(path):
            if time.monotonic() - shown_at > _SECONDS_BETWEEN_PROGRESS:
                progress = f"{seen:,} files read, {len(collection.finds):,} to take"
                print(f"Reading {path.name or path}: {progress}", file=sys.stderr, flush=True)
                shown_at = time.monotonic()
            collection.consider(member, is_named=member.path == path)
            seen += 1


def _print_list(heading: str, lines: list[str], most: int | None) -> None:
    rest = len(lines[most:]) if most else 0
    for line in [
        heading,
        *lines[:most],
        *([f"and {rest:,} more; --all lists them"] if rest else []),
    ]:
        text = "".join(sign if sign.isprintable() else "?" for sign in line)
        print(text if line is heading else f"  {text}")


def _print_outcome(
    ledger: Path, added: dict[str, Find], skipped: dict[str, list[str]], show_all: bool
) -> None:
    for reason, files in sorted(skipped.items()):
        heading = f"Skipped {counted(len(files), 'file')}: {reason}"
        if reason.startswith(NOT_ABOUT) and not show_all:  # most of any archive
            files = []
        _print_list(heading, files, None if show_all else _MOST_SKIPPED_SHOWN)
    values = sum(find.values for find in added.values())
    _print_list(
        f"Took {counted(len(added), 'file')} with {counted(values, 'value')}, into {ledger}",
        [f"{f.title}: {counted(f.values, 'value')}, from {f.member.name}" for f in added.values()],
        None if show_all else _MOST_TAKEN_SHOWN,
    )
    if said := loss_sentence({key: find.losses for key, find in added.items()}):
        print(f"Of these files, {said}")
    for key in (key for key, find in added.items() if "cell" in find.entry):
        print(f"Before a run, fill in the cell of the entry {key}: its diameter with a unit, its")
        print("dead volume as a share of the cylinder's, and its mean density over rho_c, less 1.")
    sys.stdout.flush()


def add_data(
    folder: Path,
    paths: list[Path],
    kind: str | None = None,
    origin: str = "measured",
    show_all: bool = False,
) -> None:
    """Take what `paths` hold of the project's fluid, and say what was taken and skipped."""
    config = read_config(folder)
    ledger = _ledger_of(folder, config)
    entries = read_ledger(ledger, check_files=False) if read_yaml(ledger) else []
    collection = Collection(_fluid_of(config, entries), kind, origin)
    for entry in entries:
        if not entry.is_reference:
            collection.know(entry)
    _search(collection, paths)
    added = add_entries(ledger, collection.finds) if collection.finds else {}
    _print_outcome(ledger, added, collection.news(), show_all)
    if not (added or ALREADY_THERE in collection.skipped):
        raise InputError(f"no file holds a usable value of {config.fluid}")


def known_name(name: str, paths: list[Path]) -> str:
    """The name itself, unless only the records know it: then the fluid's CAS number."""
    if identify(name).formula:
        return name
    if cas := cas_of_name(name, (member for path in paths for member in members(path))):
        print(f"sf6eos: going by the records, {name} has the CAS number {cas}.", file=sys.stderr)
    return cas or name


def add(options: Namespace) -> int:
    if options.fluid:
        lay_out(options.folder, known_name(options.fluid, options.paths))
    elif not (options.folder / "config" / "config.yaml").is_file():
        raise InputError(
            f"{options.folder} is no project: it has no config/config.yaml. To start one there, "
            "name its fluid with --fluid"
        )
    add_data(options.folder, options.paths, options.kind, options.origin, options.all)
    return 0
