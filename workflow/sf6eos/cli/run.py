"""The command `run`."""

import argparse
import os
import re
import sys
from argparse import Namespace
from pathlib import Path
from typing import NoReturn

from sf6eos.cli.project_folder import lay_out
from sf6eos.errors import InputError
from sf6eos.locations import project_root
from sf6eos.pipeline.logs import why_unwritable
from sf6eos.pipeline.terminal import STARTED_IN

_CORES = re.compile(r"-[cj]|--(?:cores|jobs)(?:=|$)")


def _with_profiles_found(arguments: list[str], folder: Path) -> list[str]:
    """Snakemake looks for a profile from here, and the user means the one in the folder."""
    result = [
        part for a in arguments for part in (a.split("=", 1) if a.startswith("--profile=") else [a])
    ]
    for i in range(1, len(result)):
        if result[i - 1] == "--profile" and (folder / result[i]).exists():
            result[i] = str((folder / result[i]).resolve())
    return result


def _data_and_targets(given: list[Path]) -> tuple[list[Path], list[str]]:
    """What follows --data: a path, more that exist, and then Snakemake's targets."""
    if given and not given[0].exists():
        raise InputError(f"--data {given[0]}: no such file or folder")
    return [path for path in given if path.exists()], [str(p) for p in given if not p.exists()]


def run(options: Namespace) -> NoReturn:
    """This process becomes Snakemake's."""
    # All that follows the folder arrives unparsed.
    own_options = argparse.ArgumentParser(prog="sf6eos run", add_help=False, allow_abbrev=False)
    own_options.add_argument("--fluid", default=options.fluid)
    own_options.add_argument("--data", nargs="+", action="extend", type=Path, default=options.data)
    rest = options.snakemake[1:] if options.snakemake[:1] == ["--"] else options.snakemake
    known, extra = own_options.parse_known_args(rest)
    if cause := why_unwritable(options.folder):
        raise InputError(cause)
    data, targets = _data_and_targets(known.data)
    if data:
        from sf6eos.cli.add import add_data, known_name

        lay_out(options.folder, known.fluid and known_name(known.fluid, data))
        add_data(options.folder, data)
    else:
        lay_out(options.folder, known.fluid)
    root = project_root()
    command = [
        sys.executable,
        "-m",
        "snakemake",
        *targets,
        f"--snakefile={root / 'Snakefile'}",
        f"--directory={options.folder.resolve()}",
        f"--workflow-profile={root / 'profiles' / 'default'}",
        *([] if any(map(_CORES.match, extra)) else ["--cores=all"]),
    ]
    sys.stdout.flush()
    environment = os.environ | {STARTED_IN: os.getcwd()}
    os.execve(sys.executable, [*command, *_with_profiles_found(extra, options.folder)], environment)
