"""`datasets.yaml`: which files go in, what they hold and whether it was measured."""

from collections.abc import Collection
from dataclasses import dataclass, field, fields, replace
from functools import cache, partial
from pathlib import Path
from typing import Annotated, Any, Literal, NotRequired

from pydantic import BeforeValidator, ConfigDict, Field, PositiveInt, TypeAdapter, with_config
from typing_extensions import TypedDict

from sf6eos.data.compounds import is_sf6
from sf6eos.data.quantities import QUANTITIES, TABLE_KINDS
from sf6eos.data.yaml_files import Settings, only_keys, read_yaml, validated
from sf6eos.errors import InputError

# With fewer measured sets, a choice made by leaving some out would be noise.
FEWEST_SETS = 5
# By each constant of a cell that a fit may adjust, the key of its standard uncertainty.
CELL_UNCERTAINTIES = {
    "density_offset": "density_offset_uncertainty",
    "dead_volume_fraction": "dead_volume_uncertainty",
}


_KINDS = (*TABLE_KINDS, "thermoml", "reference")
_OF_A_REFERENCE = {"kind", "origin", "role", "title", "citation", "stands_in_for", "replaces"}
_OF_A_REFERENCE |= {"uncertainty", "shared_fraction", "exclude", "like"}
_UNCERTAIN = ("temperature", "pressure", "vapor_pressure", "vapor_density", *QUANTITIES)
_Size = Annotated[float, Field(ge=0)]


def _keys(known: Collection[str]) -> BeforeValidator:
    return BeforeValidator(partial(only_keys, known))


class _Cell(TypedDict):
    """A constant is null until the user fills it in."""

    dead_volume_fraction: _Size | None
    density_offset: Annotated[float, Field(gt=-1, lt=1)] | None
    diameter: NotRequired[str | None]
    density_offset_uncertainty: NotRequired[_Size]
    dead_volume_uncertainty: NotRequired[_Size]
    reference_Tc: NotRequired[str]


class _Constants(TypedDict, total=False):
    temperature: str
    pressure: str
    density: str
    phase: Literal["liquid", "gas", "vapour", "vapor"]


class _Exclusion(TypedDict):
    rows: Annotated[list[PositiveInt], Field(min_length=1)]
    reason: Annotated[str, Field(min_length=1)]


_Column = Annotated[dict[str, str], _keys(("quantity", "unit"))] | Literal["ignore"]


@with_config(ConfigDict(coerce_numbers_to_str=True, allow_inf_nan=False, extra="forbid"))
@dataclass
class Dataset:
    """One entry. docs/own-data.md describes the keys."""

    name: str
    path: Path
    kind: str
    origin: Literal["measured", "calculated"] = "measured"
    role: Literal["fit", "compare"] = "fit"
    citation: str = ""
    stands_in_for: str = ""
    replaces: list[str] = field(default_factory=list)
    replaced_by: list[str] = field(default_factory=list)
    uncertainty: Annotated[dict[str, str], _keys(_UNCERTAIN)] = field(default_factory=dict)
    columns: dict[str, _Column] = field(default_factory=dict)
    exclude: list[_Exclusion] = field(default_factory=list)
    cell: Annotated[_Cell, _keys(_Cell.__annotations__)] | None = None
    coverage_factor: Annotated[float, Field(gt=0)] | None = None
    sheet: int | str | None = None
    compound: str | None = None
    title: str = ""
    shared_fraction: Annotated[float, Field(ge=0, le=1)] | None = None
    temperature_scale: Literal["ITS-90", "IPTS-68", "IPTS-48"] | None = None
    ambient_pressure: str | None = None
    constants: Annotated[_Constants, _keys(_Constants.__annotations__)] = field(
        default_factory=_Constants
    )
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


@cache
def _entry_model() -> TypeAdapter[Dataset]:
    return TypeAdapter(Dataset)


def _check_keys(entry: Any, fileless: Collection[str]) -> None:
    """What depends on the entry's kind."""
    if not isinstance(entry, dict):
        raise ValueError("an entry holds keys with their values")
    names = [key.name for key in fields(Dataset) if key.name not in ("name", "path", "replaced_by")]
    only_keys(["file", *names], entry)
    if (kind := entry.get("kind")) not in _KINDS:
        raise ValueError(f"its kind must be one of {', '.join(_KINDS)}")
    only_keys(_OF_A_REFERENCE if kind == "reference" else {"file", *names} - {"like"}, entry)
    needed = [] if kind in fileless else ["file", "cell"] if kind == "meniscus" else ["file"]
    if missing := [key for key in ("origin", *needed) if not entry.get(key)]:
        raise ValueError(f"the key {missing[0]!r} is needed")
    for only_for, key, value in (
        ("reference", "origin", "calculated"),
        ("viscosity", "role", "compare"),
    ):
        if kind == only_for and entry.get(key) != value:
            raise ValueError(f"for the kind {kind}, the {key} must be {value}")


def _entries(path: Path, fileless: Collection[str], others: Collection[str]) -> list[Dataset]:
    """The kinds that are `fileless` need no file, and `others` are sets that may be replaced."""
    datasets = {}
    for name, entry in read_yaml(path).items():
        try:
            _check_keys(entry, fileless)
        except ValueError as error:
            raise InputError(f"{path}, {name}: {error}") from None
        options = {key: value for key, value in entry.items() if key != "file"}
        file = path.parent / str(entry.get("file", "")).replace("\\", "/")
        datasets[name] = validated(
            _entry_model(), options | {"name": name, "path": file}, path, name
        )
    if not datasets:
        raise InputError(f"{path}, top level: the ledger lists no data set yet")
    for dataset in datasets.values():
        known = [name for name in (*others, *datasets) if name != dataset.name]
        if unknown := [name for name in dataset.replaces if name not in known]:
            raise InputError(
                f"{path}, {dataset.name}.replaces: {unknown[0]!r} is not one of {', '.join(known)}"
            )
        for retired in (datasets[name] for name in dataset.replaces if name in datasets):
            if dataset.name in retired.replaces:
                raise InputError(f"{path}: {dataset.name} and {retired.name} replace each other")
            retired.role = "compare"
            retired.replaced_by.append(dataset.name)
    return list(datasets.values())


def read_ledger(path: Path, check_files: bool = True) -> list[Dataset]:
    datasets = _entries(path, ["reference"], ())
    if len({dataset.like for dataset in datasets if dataset.is_reference}) > 1:
        raise InputError(f"{path}: the entries of the kind reference differ in `like`; keep one")
    for dataset in datasets:
        if check_files and not (dataset.is_reference or dataset.path.is_file()):
            raise InputError(f"{path}, {dataset.name}.file: {dataset.path} does not exist")
    return datasets


def read_plan(path: Path, existing: Collection[str]) -> list[Dataset]:
    """A ledger of sets that are yet to be measured, and would join the `existing` ones."""
    datasets = _entries(path, ["reference", "critical_point"], existing)
    for dataset in datasets:
        if dataset.name in existing:
            raise InputError(f"{path}, {dataset.name}: the run has a set of this name already")
        if dataset.is_reference or dataset.is_archived:
            raise InputError(f"{path}, {dataset.name}: a plan cannot have the kind {dataset.kind}")
    return datasets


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
    calculated = {d.name: d for d in datasets if d.origin == "calculated" and d.kind != "ideal_gas"}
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
