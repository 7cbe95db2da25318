"""Where the package's data files and the workflow are, in a checkout and in a wheel."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
CONFIG_FILE = Path("config", "config.yaml")  # of a project


def resource(name: str) -> Path:
    """A data file of the package. Rules rerun when a file named in such a call changes."""
    return PACKAGE / "resources" / name


def project_root() -> Path:
    """The folder that holds the Snakefile, the default config and the shipped raw data."""
    packaged = PACKAGE / "project"
    return packaged if (packaged / "Snakefile").exists() else PACKAGE.parents[1]
