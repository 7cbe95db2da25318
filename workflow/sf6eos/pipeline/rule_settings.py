"""The part of the config that each rule uses, and so records. A run and `audit` compare by it."""

import os
from dataclasses import replace
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, NoReturn

from sf6eos.data.ledger import look_alike_of, prior_of, read_for_prior, read_ledger
from sf6eos.data.yaml_files import Settings
from sf6eos.settings.axes import GRID_TABLES, split_tables
from sf6eos.settings.records import Config

_COEXISTENCE = ("fluid", "binodal", "outlier_limit")
_UNIFIED = ("fluid", "range", "unified", "outlier_limit")
_BOTH_FITS = ("binodal", *_UNIFIED, "prior_variance")
_SEARCH = ("binodal", *_UNIFIED, "search")
_OF_ALL_TABLES = ("zero", "uncertainty", "transport")
_WORDS_ONLY = ("name", "title", "citation", "stands_in_for")
# Keys of the config, or of its section `tables`.
_KEYS = {
    "calculate_reference": ("fluid", "range", "ledger", "constants"),
    **dict.fromkeys(("evaluate_reference", "predict_from_prior"), ("fluid", "range")),
    **dict.fromkeys(("ingest_observations", "ingest_prior"), ("fluid", "range", "ledger")),
    **dict.fromkeys(("choose_trust", "fit_unified", "fit_without_sets", "compare_sf6"), _BOTH_FITS),
    "fit_coexistence": (*_COEXISTENCE, "prior_variance"),
    "fit_binodal": ("meniscus", *_COEXISTENCE),
    **dict.fromkeys(("refine_terms", "search_start", "search_terms"), _SEARCH),
    "search_common_terms": ("search",),
    "write_tables": (*_OF_ALL_TABLES, "csv", "rows_per_job", "saturation"),
    **{f"compute_{name}_part": (*_OF_ALL_TABLES, "rows_per_job", name) for name in GRID_TABLES},
    **{
        f"write_{name}_table": (*_OF_ALL_TABLES, "csv", "rows_per_job", name)
        for name in GRID_TABLES
    },
    "export_coolprop": ("zero",),
    "compare_fit": (*_COEXISTENCE, "prior_variance", "zero"),
    "write_report": ("fluid",),
    "write_manifest": ("csv",),
}
# Those whose equations and constants reach a rule's results.
_LIBRARIES = {
    "calculate_reference": ("CoolProp", "chemicals", "teqp"),
    **dict.fromkeys(
        ("evaluate_reference", "predict_from_prior", "export_coolprop"), ("CoolProp", "teqp")
    ),
}


@cache
def _installed(library: str) -> str:
    return version(library)


def _relative(path: str | Path, project: Path) -> str:
    return Path(os.path.relpath(path, project)).as_posix()


def _ledger_settings(rule: str, config: Settings, project: Path) -> Settings:
    """The ledger is no input of the rules that make the prior, so that only the entries which
    they read rerun them."""
    ledger = read_ledger(project / config["ledger"], check_files=False)
    entries, more = prior_of(ledger), {}
    if rule == "calculate_reference":
        entries = read_for_prior(config["fluid"], ledger, config["range"])
        more = {"like": look_alike_of(ledger)}
    described = {
        entry.name: {key: value for key, value in vars(entry).items() if key not in _WORDS_ONLY}
        | {"path": _relative(entry.path, project)}
        for entry in entries
    }
    return {"entries": described} | more


class _Unrecorded:
    """Stands for a key that a rule does not record. Any use of it is a mistake in `_KEYS`."""

    def __init__(self, rule: str, key: str) -> None:
        self._message = (
            f"{rule} uses the setting {key}, which {__name__}._KEYS does not list for it"
        )

    def _refuse(self, *_: object) -> NoReturn:
        raise LookupError(self._message)

    __getattr__ = __getitem__ = __eq__ = __bool__ = __float__ = __str__ = __fspath__ = _refuse
    __hash__ = _refuse


def recorded_config(rule: str, settings: Settings) -> Config:
    """The config as a job sees it. A key that it does not record cannot steer it unnoticed."""
    config = Config.of(settings)
    others: dict[str, Any] = {key: _Unrecorded(rule, key) for key in vars(config) - settings.keys()}
    return replace(config, **others)


def rule_settings(rule: str, config: Settings, project: Path = Path()) -> Settings:
    """Paths are made relative to the `project` folder, since artifacts hold no absolute ones."""
    known, keys = config | config["tables"], set(_KEYS.get(rule, ()))
    if rule == "write_tables":
        keys |= GRID_TABLES.keys() - split_tables(config["tables"])
    chosen = {key: value for key, value in known.items() if key in keys}
    if "ledger" in chosen:
        chosen["ledger"] = _relative(project / chosen["ledger"], project)
    if rule in ("ingest_prior", "calculate_reference"):
        chosen |= _ledger_settings(rule, config, project)
    if "unified" in chosen and (terms := chosen["unified"]["terms"]):
        terms = None if "search" in chosen else _relative(project / terms, project)
        chosen["unified"] = chosen["unified"] | {"terms": terms}
    if rule == "search_start":  # so that adding a seed leaves the finished starts alone
        chosen["search"] = {key: value for key, value in chosen["search"].items() if key != "seeds"}
    if libraries := _LIBRARIES.get(rule):
        chosen["version"] = {name: _installed(name) for name in libraries}
    return chosen
