"""The files with which a project begins."""

import os
import shutil
import sys
from pathlib import Path

from sf6eos.data.compounds import is_sf6
from sf6eos.errors import InputError
from sf6eos.locations import project_root, resource
from sf6eos.settings.config import read_config
from sf6eos.words import some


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
