"""`datasets.yaml`: which files go in, what they hold and whether it was measured."""

from dataclasses import dataclass, field
from pathlib import Path

from sf6eos.data.settings import Settings, read_yaml, validate
from sf6eos.errors import InputError


@dataclass
class Dataset:
    """One entry. `workflow/schemas/ledger.schema.yaml` describes the keys."""

    name: str
    path: Path
    kind: str
    origin: str = "measured"
    role: str = "fit"
    citation: str = ""
    stands_in_for: str = ""
    replaces: list[str] = field(default_factory=list)
    replaced_by: list[str] = field(default_factory=list)
    uncertainty: Settings = field(default_factory=dict)
    columns: Settings = field(default_factory=dict)
    exclude: list[Settings] = field(default_factory=list)
    cell: Settings = field(default_factory=dict)
    coverage_factor: float | None = None
    sheet: str | int | None = None
    compound: str | None = None

    @property
    def excluded_rows(self) -> dict[int, str]:
        return {row: item["reason"] for item in self.exclude for row in item["rows"]}


def read_ledger(path: Path, check_files: bool = True) -> list[Dataset]:
    entries = read_yaml(path)
    validate(entries, "ledger", path)
    datasets = {}
    for name, entry in entries.items():
        options = {key: value for key, value in entry.items() if key != "file"}
        datasets[name] = Dataset(name, path.parent / entry["file"].replace("\\", "/"), **options)
    for dataset in datasets.values():
        for retired in dataset.replaces:
            if retired not in datasets or retired == dataset.name:
                others = ", ".join(name for name in datasets if name != dataset.name)
                raise InputError(
                    f"{path}, {dataset.name}.replaces: {retired!r} is not one of {others}"
                )
            if dataset.name in datasets[retired].replaces:
                raise InputError(f"{path}: {dataset.name} and {retired} replace each other")
            datasets[retired].role = "compare"
            datasets[retired].replaced_by.append(dataset.name)
    for dataset in datasets.values():
        if check_files and not dataset.path.is_file():
            raise InputError(f"{path}, {dataset.name}.file: {dataset.path} does not exist")
    return list(datasets.values())
