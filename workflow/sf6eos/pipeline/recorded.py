"""The settings that a rule may choose from. Its artifacts record them, and `audit` compares."""

import os
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from sf6eos.data.ledger import Dataset, look_alike_of, prior_of, read_for_prior, read_ledger
from sf6eos.data.yaml_files import Settings
from sf6eos.settings.config import Config

_WORDS_ONLY = ("name", "title", "citation", "stands_in_for")
# Their equations and constants reach some results.
_LIBRARIES = ("CoolProp", "chemicals", "teqp")
_installed = cache(version)


def relative(path: str | Path, start: Path = Path()) -> str:
    return Path(os.path.relpath(path, start)).as_posix()


def all_settings(config: Config, project: Path = Path()) -> Settings:
    """The config, with no absolute path; the `version` of some libraries; and the entries of the
    ledger that shape the prior and the terms, so that no other entry reruns those rules."""

    def described(entries: list[Dataset]) -> list[Settings]:
        return [
            {key: value for key, value in vars(entry).items() if key not in _WORDS_ONLY}
            | {"path": relative(entry.path, project), "key": entry.name}
            for entry in entries
        ]

    settings, ledger = config.model_dump(), read_ledger(project / config.ledger, check_files=False)
    settings["ledger"] = relative(project / config.ledger, project)
    if config.unified.terms:
        settings["unified"]["terms"] = relative(project / config.unified.terms, project)
    return settings | {
        "version": {name: _installed(name) for name in _LIBRARIES},
        "entries": {
            "like": look_alike_of(ledger),
            "shaping": described(read_for_prior(config.fluid, ledger, dict(config.range))),
            "prior": described(prior_of(ledger)),
        },
    }


def chosen(settings: Settings, keys: Iterable[str], without: Iterable[str] = ()) -> Settings:
    """A key may be one of a section's, as in "tables.zero"."""
    found: Settings = {}
    for section, _, key in (name.partition(".") for name in keys):
        found[section] = (
            found.get(section, {}) | {key: settings[section][key]} if key else settings[section]
        )
    for section, _, left_out in (name.partition(".") for name in without):
        found[section] = {key: value for key, value in found[section].items() if key != left_out}
    return found


def changed_keys(old: Any, new: Any, place: str = "") -> Iterator[tuple[str, Any, Any]]:
    """Each key of two nested mappings that both have, and whose values differ."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in (key for key in old if key in new):
            yield from changed_keys(old[key], new[key], f"{place}.{key}".lstrip("."))
    elif old != new:
        yield place, old, new
