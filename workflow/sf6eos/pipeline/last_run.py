"""The config by which `audit` judges a results folder: that of its last run, as it is now.

What a run's `--config` and `--configfile` set holds until the project's config changes in that key.
"""

import json
from pathlib import Path

from sf6eos.pipeline.recorded import changed_keys
from sf6eos.settings.config import Config, config_of, read_config

_RECORD = ".last_run.json"


def note_the_flags(config: Config) -> None:
    """In the project's folder: each key in which a run's `config` is not the project's."""
    overruled = list(changed_keys(read_config(Path()).model_dump(), config.model_dump()))
    (Path(config.results) / _RECORD).write_text(json.dumps({"flags": overruled}), encoding="utf-8")


def run_config(results: Path, project: Path) -> tuple[Config, list[str]]:
    """With the keys that flags have set."""
    settings, keys, path = read_config(project).model_dump(), [], results / _RECORD
    for key, before, by_flag in (
        json.loads(path.read_bytes()).get("flags", []) if path.exists() else ()
    ):
        *sections, last = key.split(".")
        section = settings
        for name in sections:
            section = section[name] if isinstance(section[name], dict) else {}
        if section.get(last, ...) == before:
            section[last] = by_flag
            keys.append(key)
    return config_of(settings), keys
