"""Which fit a command answers from."""

import sys
from pathlib import Path

from sf6eos.data.compounds import is_sf6
from sf6eos.errors import InputError
from sf6eos.locations import CONFIG_FILE
from sf6eos.properties.equation import Equation
from sf6eos.properties.storage import load_equation

PACKAGED = "packaged"


def results_folder(flag: str | None) -> Path | None:
    """That of `--results`, or else this project's; None for the fit that comes with the package."""
    if flag is not None:
        return None if flag == PACKAGED else Path(flag)
    folder, fluid = Path("results"), "SF6"
    if CONFIG_FILE.is_file():  # that of another workflow has neither of these keys
        from sf6eos.data.yaml_files import read_yaml  # outside a project, a command does without

        config = read_yaml(CONFIG_FILE)
        folder, fluid = Path(str(config.get("results", folder))), str(config.get("fluid", fluid))
    if (folder / "fits" / "unified" / "parameters.parquet").is_file():
        return folder
    if not is_sf6(fluid):
        raise InputError(
            f"this project of {fluid} has no fit in {folder} yet. Run it first, or give "
            f"--results {PACKAGED} for SF6"
        )
    return None


def results_of_a_run(flag: str | None, command: str) -> Path:
    """For a command that needs more than the packaged fit has."""
    if (results := results_folder(flag)) is None:
        raise InputError(
            f"`{command}` needs the results of a run: run the pipeline, or give --results DIR"
        )
    return results


def loaded(results: Path | None, zero: str | None = None) -> Equation:
    eos = load_equation(results, zero)
    if eos.warning:
        print(f"sf6eos: warning: {eos.warning}", file=sys.stderr)
    if results is not None:
        from sf6eos.pipeline.audit import staleness_note  # the packaged fit does without

        if note := staleness_note(results / "fits" / "unified" / "parameters.parquet"):
            print(f"sf6eos: note: {note}", file=sys.stderr)
    return eos
