"""The command `run`."""

import argparse
import os
import re
import shutil
import sys
from argparse import Namespace
from pathlib import Path
from typing import NoReturn

from sf6eos.data.compounds import is_sf6
from sf6eos.errors import InputError
from sf6eos.locations import project_root, resource
from sf6eos.pipeline.logs import why_unwritable
from sf6eos.pipeline.terminal import STARTED_IN
from sf6eos.settings.config import read_config
from sf6eos.words import some

_CORES = re.compile(r"-[cj]|--(?:cores|jobs)(?:=|$)")


def _copy(folder: Path, parts: tuple[str, ...]) -> list[str]:
    """Returns the files that were not there."""
    root, copied = project_root(), []
    for part in parts:
        for source in sorted((root / part).glob("*.*")):
            target = folder / source.relative_to(root)
            if not os.path.lexists(target):
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(source, target)
                copied.append(str(target))
    return copied


def lay_out(folder: Path, fluid: str | None = None) -> None:
    """Write the config, the raw data, the profiles and a Snakefile, except where a file exists."""
    config = folder / "config" / "config.yaml"
    if config.exists():
        wanted, fluid = fluid, read_config(folder).fluid
        if wanted and wanted.lower() != fluid.lower() and not (is_sf6(wanted) and is_sf6(fluid)):
            raise InputError(
                f"{config} is for {fluid}, not {wanted}; give {wanted} a folder of its own"
            )
    if fluid is None or is_sf6(fluid):
        is_old = config.exists() and (folder / "raw_data").exists()
        if (copied := _copy(folder, ("config", "raw_data"))) and is_old:
            print(
                f"sf6eos: restored the shipped {some(copied)}. To do without a set, take it out "
                "of the ledger.",
                file=sys.stderr,
            )
    elif not config.exists():
        from sf6eos.cli.new_fluid import write_starter_files

        write_starter_files(folder, fluid)
    _copy(folder, ("profiles/default", "profiles/slurm"))
    if not os.path.lexists(folder / "Snakefile"):
        shutil.copyfile(resource("starter.smk"), folder / "Snakefile")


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
    own = argparse.ArgumentParser(prog="sf6eos run", add_help=False, allow_abbrev=False)
    own.add_argument("--fluid", default=options.fluid)
    own.add_argument("--data", nargs="+", action="extend", type=Path, default=options.data)
    rest = options.snakemake[1:] if options.snakemake[:1] == ["--"] else options.snakemake
    known, extra = own.parse_known_args(rest)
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
