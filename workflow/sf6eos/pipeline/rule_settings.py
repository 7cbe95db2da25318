"""The part of the config that each rule uses, and so records. A run and `audit` compare by it."""

import os
from functools import cache
from importlib.metadata import version
from pathlib import Path

from sf6eos.data.ledger import look_alike_of, prior_of, read_for_prior, read_ledger
from sf6eos.data.yaml_files import Settings
from sf6eos.settings.axes import GRID_TABLES

_COEXISTENCE = ("fluid", "binodal", "outlier_limit")
_UNIFIED = ("fluid", "range", "unified", "outlier_limit")
_WORDS_ONLY = ("name", "title", "citation", "stands_in_for")
_KEYS = {
    "calculate_reference": ("fluid", "range", "ledger", "constants"),
    "evaluate_reference": ("fluid", "range"),
    "ingest_observations": ("fluid", "range", "ledger"),
    "convert_meniscus": ("meniscus", *_COEXISTENCE),
    "choose_trust": ("binodal", *_UNIFIED, "prior_variance"),
    "fit_coexistence": (*_COEXISTENCE, "prior_variance"),
    "fit_binodal": (*_COEXISTENCE, "prior_variance"),
    "fit_unified": (*_UNIFIED, "prior_variance"),
    "fit_without_sets": ("binodal", *_UNIFIED, "prior_variance"),
    "ingest_prior": ("fluid", "range", "ledger"),
    "refine_terms": ("binodal", *_UNIFIED, "search"),
    "search_start": ("binodal", *_UNIFIED, "search"),
    "search_terms": ("binodal", *_UNIFIED, "search"),
    "search_common_terms": ("search",),
    "write_report": ("fluid",),
}

# Those whose equations and constants reach a rule's results.
_LIBRARIES = {
    "calculate_reference": ("CoolProp", "chemicals", "teqp"),
    **dict.fromkeys(
        ("evaluate_reference", "export_coolprop", "compare_prediction"), ("CoolProp", "teqp")
    ),
}


def _table_settings(name: str, is_part: bool, tables: Settings) -> Settings:
    keys = ["zero", "uncertainty", "transport", name]
    keys += ["rows_per_job"] * (name in GRID_TABLES) + ["csv"] * (not is_part)
    return {key: tables[key] for key in keys}


@cache
def _installed(library: str) -> str:
    return version(library)


def rule_settings(rule: str, config: Settings, project: Path = Path()) -> Settings:
    """Paths are made relative to the `project` folder, since artifacts hold no absolute ones."""
    chosen = _from_config(rule, config, project)
    if libraries := _LIBRARIES.get(rule):
        chosen["version"] = {name: _installed(name) for name in libraries}
    return chosen


def _from_config(rule: str, config: Settings, project: Path) -> Settings:
    for name in (*GRID_TABLES, "saturation"):
        if rule in (f"write_{name}_table", f"compute_{name}_part"):
            return _table_settings(name, rule.endswith("part"), config["tables"])
    if (chapter := rule.removeprefix("compare_")) != rule:
        more = {"zero": config["tables"]["zero"]} if chapter == "diagrams" else {}
        if chapter in ("sets", "summary"):
            more["prior_variance"] = config["prior_variance"]
        if chapter == "budget":
            more = {key: config[key] for key in ("binodal", "prior_variance")}
            more["unified"] = config["unified"] | {"terms": None}
        return {
            "chapter": chapter,
            "fluid": config["fluid"],
            "outlier_limit": config["outlier_limit"],
        } | more
    if rule == "export_coolprop":
        return {"zero": config["tables"]["zero"]}
    if rule == "write_manifest":
        return {"csv": config["tables"]["csv"]}

    def relative(path: str | None) -> str | None:
        return path and Path(os.path.relpath(project / path, project)).as_posix()

    chosen = {key: config[key] for key in _KEYS.get(rule, ())}
    if "ledger" in chosen:
        chosen["ledger"] = relative(chosen["ledger"])
    # The ledger is no input of these two, so that only the entries which they read rerun them.
    if rule in ("ingest_prior", "calculate_reference"):
        ledger = read_ledger(project / config["ledger"], check_files=False)
        entries = prior_of(ledger)
        if rule == "calculate_reference":
            chosen["like"] = look_alike_of(ledger)
            entries = read_for_prior(config["fluid"], ledger, config["range"])
        chosen["entries"] = {
            entry.name: {key: value for key, value in vars(entry).items() if key not in _WORDS_ONLY}
            | {"path": relative(os.path.relpath(entry.path, project))}
            for entry in entries
        }
    if "unified" in chosen:
        terms = None if "search" in chosen else relative(config["unified"]["terms"])
        chosen["unified"] = chosen["unified"] | {"terms": terms}
    if rule == "search_start":  # so that adding a seed leaves the finished starts alone
        chosen["search"] = {key: value for key, value in chosen["search"].items() if key != "seeds"}
    return chosen
