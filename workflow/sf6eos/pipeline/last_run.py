"""The config by which `audit` judges a results folder: that of its last run, as it is now.

A run notes its `--config` and `--configfile`, even if it has nothing to do. Those flags hold until
the project's own config changes in a key that they set.
"""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from sf6eos.data.yaml_files import Settings
from sf6eos.errors import InputError
from sf6eos.locations import CONFIG_FILE
from sf6eos.settings.config import given_in, read_configs

_RECORD = ".last_run.json"


class RunConfig(NamedTuple):
    """`flags` are in words, and empty if the project's config alone decides."""

    config: Settings
    flags: str = ""


def _under(flags: Any, own: Any) -> Any:
    """What the project's config has under the keys that the flags set."""
    if not isinstance(flags, dict):
        return own
    own = own if isinstance(own, dict) else {}
    return {key: _under(value, own.get(key)) for key, value in flags.items()}


def _overruled(project: Path, sources: Settings) -> Any:
    own, *others = (project / name for name in sources["files"])
    return json.loads(
        json.dumps(_under(given_in(others, sources["overrides"]), given_in([own], {})), default=str)
    )


def note_the_run(results: Path, sources: Settings) -> None:
    """`sources` are those of `config_sources`. It is called in the project's folder."""
    with suppress(OSError, InputError):  # then the audit goes by the project's config
        (results / _RECORD).unlink(missing_ok=True)
        if overruled := _overruled(Path(), sources):
            text = json.dumps(sources | {"overruled": overruled})
            (results / _RECORD).write_text(text, encoding="utf-8")


def run_config(results: Path, project: Path) -> RunConfig:
    with suppress(OSError, ValueError, KeyError, InputError):  # no flags, or their file is gone
        sources = json.loads((results / _RECORD).read_text(encoding="utf-8"))
        if _overruled(project, sources) == sources["overruled"]:
            config = read_configs(
                [project / name for name in sources["files"]], sources["overrides"]
            )
            return RunConfig(config, ", ".join(sources["overruled"]))
    return RunConfig(read_configs([project / CONFIG_FILE], {}))
