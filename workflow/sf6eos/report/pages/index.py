"""The pages of the report, each one HTML file, assembled from the artifacts under compare/."""

import base64
import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from sf6eos.data.compounds import is_sf6
from sf6eos.locations import resource
from sf6eos.report.catalogue import Chapter, Item, chapters_for
from sf6eos.report.content import EVERY_DIGIT, NOT_AVAILABLE
from sf6eos.report.pages.templates import render
from sf6eos.storage.artifacts import read_artifact, read_metadata
from sf6eos.words import MOST_WARNINGS

_MOST_ROWS = 400
# A table of more rows than the first of these shows the second number, and folds the rest.
_LONGEST_OPEN, _SHOWN_WHEN_FOLDED = 16, 10
_UNIT_ENDINGS = {"_J_kg": "J/kg", "_m_s": "m/s", "_Pa": "Pa"} | {
    "_percent": "%",
    "_kg_m3": "kg/m³",
    "_J_kgK": "J/(kg K)",
    "_K": "K",
    "_MPa": "MPa",
}
_OF_A_SET = ("dataset", "first", "second")
_WORDED = ("quantity", "verdict")


def _heading(column: str) -> str:
    for ending, unit in _UNIT_ENDINGS.items():
        if column.endswith(ending):
            return f"{column.removesuffix(ending).replace('_', ' ')} / {unit}"
    return column.replace("_", " ")


def _cell(value: object, column: str, digits: int) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float) and digits == EVERY_DIGIT:
        return repr(value).removesuffix(".0")
    if isinstance(value, float):
        is_error = column.endswith(("std_error", "_percent", "residual", "tolerance"))
        return "" if math.isnan(value) else f"{value:.{min(digits, 3) if is_error else digits}g}"
    if value is None or value is pd.NA:
        return ""
    return str(value).replace("_", " ") if column in _WORDED else str(value)


def _table(frame: pd.DataFrame, digits: int) -> dict[str, Any]:
    numeric = [frame[column].dtype.kind in "fi" for column in frame]
    rows = [
        [
            (_cell(value, column, digits), is_number)
            for value, column, is_number in zip(row, frame, numeric, strict=True)
        ]
        for row in frame.head(_MOST_ROWS).itertuples(index=False)
    ]
    shown = _SHOWN_WHEN_FOLDED if len(rows) > _LONGEST_OPEN else len(rows)
    return {
        "headings": list(zip(map(_heading, frame), numeric, strict=True)),
        "rows": rows[:shown],
        "folded": rows[shown:],
        "total": len(frame),
    }


def _item(results: Path, item: Item, titles: dict[str, str]) -> dict[str, Any]:
    """With a `png`, a `table`, or neither if there is nothing to show."""
    source = results / "compare" / f"{item.name}.parquet"
    shown = item._asdict() | read_metadata(source)["presentation"]
    if shown["caption"].startswith(NOT_AVAILABLE):
        return shown
    if item.is_figure:
        png = (results / "report" / "figures" / f"{item.name}.png").read_bytes()
        size = [int.from_bytes(png[start : start + 4]) for start in (16, 20)]
        return shown | {"png": base64.b64encode(png).decode(), "size": size}
    if (frame := read_artifact(source)).empty:
        return shown
    for column in set(_OF_A_SET).intersection(frame) if "title" not in frame else ():
        frame[column] = frame[column].replace(titles)
    if worst := shown.get("worst"):
        frame = frame.sort_values(worst, key=abs, ascending=False, kind="stable")
    return shown | {"table": _table(frame.drop(columns=shown.get("hidden", [])), shown["digits"])}


def _lineage(results: Path, artifacts: Iterable[str]) -> dict[str, Any]:
    """Each rule behind the page once, and the raw files with their hashes."""
    rules: dict[str, dict[str, set[str]]] = {}
    raw, pending, seen = {}, [Path(path) for path in artifacts], set()
    while pending:
        if (path := pending.pop()) in seen:
            continue
        seen.add(path)
        metadata = read_metadata(path)
        rule = rules.setdefault(metadata["rule"], {"reads": set(), "writes": set()})
        rule["writes"].add(
            path.resolve().relative_to(results.resolve()).as_posix().removesuffix(".parquet")
        )
        for name, digest in metadata["inputs"].items():
            if name.endswith(".parquet"):
                pending.append(Path(name))
                rule["reads"].add(read_metadata(name)["rule"])
            elif not Path(name).resolve().is_relative_to(results.resolve()):
                raw[name] = digest
                rule["reads"].add(name)

    def depth(name: str) -> int:
        return 1 + max(
            (depth(other) for other in rules[name]["reads"] if other in rules), default=0
        )

    steps = [
        (name, ", ".join(sorted(rules[name]["reads"])), ", ".join(sorted(rules[name]["writes"])))
        for name in sorted(rules, key=lambda name: (depth(name), name))
    ]
    return {
        "raw": _table(pd.DataFrame(sorted(raw.items()), columns=["file", "SHA-256"]), 0),
        "steps": _table(pd.DataFrame(steps, columns=["rule", "reads from", "writes"]), 0),
    }


def _contents(results: Path, chapters: dict[str, Chapter]) -> dict[str, Any]:
    """The chapters that have something to show, and the items that have nothing."""
    sets = read_artifact(results / "compare" / "data_sets.parquet")
    titles = dict(zip(sets.dataset, sets.get("title", sets.dataset), strict=True))
    shown, empty = [], []
    for name, chapter in chapters.items():
        items = [_item(results, item, titles) for item in chapter.items]
        entries = [item for item in items if "png" in item or "table" in item]
        empty += [item for item in items if item not in entries]
        if entries:
            shown.append(chapter._asdict() | {"name": name, "entries": entries})
    anchors = {item["name"] for chapter in shown for item in chapter["entries"]}
    return {"chapters": shown, "empty": empty, "anchors": anchors}


def _first_screen(results: Path) -> dict[str, Any]:
    summary = read_artifact(results / "compare" / "summary.parquet")

    def sentences(*topics: str) -> list[str]:
        return list(summary.sentence[summary.topic.isin(topics)])

    notices, concerns = sentences("notice"), sentences("concerns")
    room = MOST_WARNINGS - len(notices)
    return {
        "notices": notices,
        "data": sentences("measured", "data"),
        "quality": _table(read_artifact(results / "compare" / "fit_quality.parquet"), 0),
        "concerns": concerns[:room],
        "lesser": concerns[room:],
    }


def render_pages(results: Path, artifacts: Iterable[str], fluid: str) -> dict[str, str]:
    """By name: `index` tells of the run itself, and `papers` of SF6's published models."""
    is_estimate = bool(read_metadata(results / "compare" / "summary.parquet").get("is_estimate"))
    by_page: dict[str, dict[str, Chapter]] = {}
    for name, chapter in chapters_for(is_sf6(fluid), is_estimate).items():
        if name != "summary":
            by_page.setdefault(chapter.page, {})[name] = chapter
    common = _first_screen(results) | {
        "fluid": fluid,
        "prior": "estimate" if is_estimate else "reference",
        "pages": list(by_page),
        "lineage": _lineage(results, artifacts),
    }
    return {
        page: render(resource("report.html"), page=page, **common, **_contents(results, chapters))
        for page, chapters in by_page.items()
    }
