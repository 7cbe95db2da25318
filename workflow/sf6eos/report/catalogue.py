"""The report's chapters, from `resources/chapters.yaml`. The Snakefile reads this: keep it light.

The item `name` of chapter `c` is built by the function `name` in one of `chapter_modules(c)`, and
stored as `compare/name.parquet`.
"""

from typing import Any, NamedTuple

from sf6eos.data.yaml_files import read_yaml
from sf6eos.locations import resource


class Item(NamedTuple):
    name: str
    title: str
    is_figure: bool


class Chapter(NamedTuple):
    title: str
    introduction: str
    needs: tuple[str, ...]
    items: tuple[Item, ...]
    more_modules: tuple[str, ...] = ()
    home: str = ""  # the module that builds its items, if that is not in report.chapters
    job: str = "fit"  # the rule compare_<job> makes it
    page: str = "index"  # it stands in report/<page>.html

    @property
    def figures(self) -> list[Item]:
        return [item for item in self.items if item.is_figure]


def _changed(chapter: Chapter, entry: dict[str, Any]) -> Chapter:
    given: dict[str, Any] = {k: tuple(v) if isinstance(v, list) else v for k, v in entry.items()}
    if "items" in entry:
        keys = ((*key.split(), title) for key, title in entry["items"].items())
        given["items"] = tuple(Item(name, title, kind == "figure") for kind, name, title in keys)
    return chapter._replace(**given)


def _about_an_estimate(chapter: Chapter) -> Chapter:
    def reworded(text: str) -> str:
        return text.replace("the reference", "the estimate")

    items = tuple(item._replace(title=reworded(item.title)) for item in chapter.items)
    return chapter._replace(introduction=reworded(chapter.introduction), items=items)


_TEXT = read_yaml(resource("chapters.yaml"))
_BLANK = Chapter("", "", (), ())
CHAPTERS = {name: _changed(_BLANK, text) for name, text in _TEXT["SF6"].items()}
_OTHER_FLUIDS = {
    name: _changed(CHAPTERS[name], text) for name, text in _TEXT["other fluids"].items()
}
_ESTIMATES = {
    name: _changed(_about_an_estimate(chapter), _TEXT["estimates"].get(name, {}))
    for name, chapter in ({"estimate": _BLANK} | _OTHER_FLUIDS).items()
}


def chapters_for(is_sf6: bool, is_estimate: bool = False) -> dict[str, Chapter]:
    return CHAPTERS if is_sf6 else _ESTIMATES if is_estimate else _OTHER_FLUIDS


def chapter_modules(name: str) -> list[str]:
    chapter = (_ESTIMATES | CHAPTERS)[name]
    home = f"sf6eos.{chapter.home or f'report.chapters.{name}'}"
    return [home, *(f"{home.rpartition('.')[0]}.{module}" for module in chapter.more_modules)]


def chapters_by_job(chapters: dict[str, Chapter]) -> dict[str, dict[str, Chapter]]:
    """The summary comes last, since it quotes other chapters of its job."""
    jobs: dict[str, dict[str, Chapter]] = {}
    for name in sorted(chapters, key=lambda name: name == "summary"):
        jobs.setdefault(chapters[name].job, {})[name] = chapters[name]
    return jobs
