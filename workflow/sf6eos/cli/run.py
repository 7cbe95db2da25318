"""The command `run`."""

import shutil
import subprocess
import sys
from argparse import Namespace
from pathlib import Path

from sf6eos.locations import project_root


def lay_out(folder: Path) -> None:
    """Copy the config, the raw data and the cluster profile, except where a file exists."""
    root = project_root()
    for part in ("config", "raw_data", "profiles/slurm"):
        for source in sorted((root / part).glob("*.*")):
            target = folder / source.relative_to(root)
            if not (target.exists() or target.is_symlink()):
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(source, target)


def run(options: Namespace) -> int:
    lay_out(options.folder)
    root = project_root()
    command = [
        sys.executable,
        "-m",
        "snakemake",
        f"--snakefile={root / 'Snakefile'}",
        f"--directory={options.folder.resolve()}",
        f"--workflow-profile={root / 'profiles' / 'default'}",
        "--cores=all",
    ]
    # Given later, the user's options win.
    extra = options.snakemake[1:] if options.snakemake[:1] == ["--"] else options.snakemake
    return subprocess.run([*command, *extra], check=False).returncode
