"""`datasets.yaml`: which files go in, what they hold and whether it was measured."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from sf6eos.data.compounds import is_sf6
from sf6eos.data.yaml_files import Settings, read_yaml, validate
from sf6eos.errors import InputError

# With fewer measured sets, a choice made by leaving some out would be noise.
FEWEST_SETS = 5
# By each constant of a cell that a fit may adjust, the key of its standard uncertainty.
CELL_UNCERTAINTIES = {
    "density_offset": "density_offset_uncertainty",
    "dead_volume_fraction": "dead_volume_uncertainty",
}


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
    title: str = ""
    shared_fraction: float | None = None
    temperature_scale: str | None = None
    ambient_pressure: str | None = None
    constants: Settings = field(default_factory=dict)
    trusted: bool = False
    like: str | None = None
    laboratory: str = ""

    @property
    def is_reference(self) -> bool:
        """Calculated by CoolProp, so it has no file."""
        return self.kind == "reference"

    @property
    def is_archived(self) -> bool:
        """A record of someone else's paper, which the user cannot be asked to mend."""
        return self.kind == "thermoml"

    @property
    def excluded_rows(self) -> dict[int, str]:
        return {row: item["reason"] for item in self.exclude for row in item["rows"]}


def ledger_value(
    dataset: Dataset,
    key: str,
    text: object,
    dimension: str,
    molar_mass: float | None = None,
    ambient: float | None = None,
) -> float:
    """A number with its unit from the entry, in SI."""
    # Imported late: the Snakefile reads the ledger, and must not wait for pint.
    from sf6eos.data.units import parse_quantity

    try:
        return parse_quantity(str(text), dimension, molar_mass, ambient)
    except InputError as error:
        raise InputError(f"ledger entry {dataset.name}, {key}: {error}") from None


def read_ledger(path: Path, check_files: bool = True) -> list[Dataset]:
    entries = read_yaml(path)
    if not entries:
        raise InputError(f"{path}, top level: the ledger lists no data set yet")
    validate(entries, "ledger", path)
    datasets = {}
    for name, entry in entries.items():
        options = {key: value for key, value in entry.items() if key != "file"}
        file = path.parent / entry.get("file", "").replace("\\", "/")
        datasets[name] = Dataset(name, file, **options)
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
    if len({dataset.like for dataset in datasets.values() if dataset.is_reference}) > 1:
        raise InputError(f"{path}: the entries of the kind reference differ in `like`; keep one")
    for dataset in datasets.values():
        if check_files and not (dataset.is_reference or dataset.path.is_file()):
            raise InputError(f"{path}, {dataset.name}.file: {dataset.path} does not exist")
    return list(datasets.values())


def look_alike_of(datasets: list[Dataset]) -> str | None:
    """ "auto" or a fluid of CoolProp, if the prior is an estimate."""
    return next((dataset.like for dataset in datasets if dataset.like), None)


def read_for_prior(fluid: str, datasets: list[Dataset], wanted_range: Settings) -> list[Dataset]:
    """The entries that the description of the fluid depends on.

    An estimate is stretched onto them, and a bound that the config leaves open follows them.
    """
    has_prior = any(d.is_reference for d in datasets) and not is_sf6(fluid)
    if has_prior and (look_alike_of(datasets) or not all(wanted_range.values())):
        return [d for d in datasets if d.role == "fit" and not d.is_reference]
    return []


def can_cross_validate(datasets: list[Dataset]) -> bool:
    """Whether enough sets may be measured and fitted; their values decide in the end."""
    return sum(d.origin == "measured" and d.role == "fit" for d in datasets) >= FEWEST_SETS


def prior_of(datasets: list[Dataset]) -> list[Dataset]:
    """The entries that terms are searched on, so that a change of measurements needs no search.

    They are the calculated ones, even those that measurements have replaced. Stand-ins have no
    critical point, so a measured one joins them. Where they do not describe both the single phases
    and saturation, the entries are all that are fitted.
    """
    calculated = {d.name: d for d in datasets if d.origin == "calculated"}
    prior = [
        replace(d, role="fit", replaces=[], replaced_by=[])
        for d in calculated.values()
        if d.role == "fit" or (d.replaced_by and not calculated.keys() & d.replaced_by)
    ]
    kinds = {dataset.kind for dataset in prior}
    fitted = [dataset for dataset in datasets if dataset.role == "fit"]
    if "reference" in kinds:
        return prior
    if kinds >= {"single_phase", "saturation"}:
        return prior + [d for d in fitted if d.kind == "critical_point" and d.origin == "measured"]
    return fitted
