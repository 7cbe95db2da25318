"""The settings of a run as typed records. docs/config.md explains each key."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, fields, is_dataclass
from typing import Any, ClassVar, Self

import yaml

from sf6eos.data.quantities import ASSUMED_IN_THE_CONFIG
from sf6eos.locations import resource

# A section as YAML gives it, and as artifacts record it. Keys left out take their defaults.
Given = Mapping[str, Any]

_DEFAULTS = yaml.safe_load(resource("defaults.yaml").read_text(encoding="utf-8"))
_DEFAULTS["unified"]["assumed_uncertainty"] = ASSUMED_IN_THE_CONFIG


@dataclass(frozen=True)
class _Section:
    _defaults: ClassVar[Given]

    @classmethod
    def of(cls, given: Self | Given) -> Self:
        if isinstance(given, _Section):
            return given
        values = {}
        for own in fields(cls):
            value = given[own.name] if own.name in given else deepcopy(cls._defaults[own.name])
            kind: Any = own.type
            values[own.name] = kind.of(value) if is_dataclass(own.type) else value
        return cls(**values)

    def __getitem__(self, key: str) -> Any:
        return getattr(self, key)


@dataclass(frozen=True)
class MeniscusSettings(_Section):
    _defaults = _DEFAULTS["meniscus"]
    order_parameter: str


@dataclass(frozen=True)
class CoexistenceSettings(_Section):
    _defaults = _DEFAULTS["binodal"]
    alpha: float
    density_floor: float
    near_critical_floor: float
    assumed_height_uncertainty: float
    nearest_height_K: float


@dataclass(frozen=True)
class EquationSettings(_Section):
    _defaults = _DEFAULTS["unified"]
    terms: str | None
    gamma_plus: float | None
    gamma_plus_uncertainty: float
    ideal_cp_uncertainty: float
    ridge: float
    smoothness: float
    pressure_floor: float
    saturation_floor: float
    near_critical_floor: float
    max_iterations: int
    assumed_uncertainty: dict[str, float]


@dataclass(frozen=True)
class TableSettings(_Section):
    _defaults = _DEFAULTS["tables"]
    zero: str
    transport: bool | str
    csv: bool
    uncertainty: bool
    rows_per_job: int
    single_phase: Given
    saturation: Given
    critical_region: Given


@dataclass(frozen=True)
class SearchSettings(_Section):
    _defaults = _DEFAULTS["search"]
    seeds: list[int]
    terms: int
    cycles: int
    held_out_share: float


@dataclass(frozen=True)
class Config(_Section):
    _defaults = _DEFAULTS
    fluid: str
    range: dict[str, float | None]
    constants: dict[str, float | None]
    ledger: str
    results: str
    outlier_limit: float
    prior_variance: float | str
    meniscus: MeniscusSettings
    binodal: CoexistenceSettings
    unified: EquationSettings
    tables: TableSettings
    search: SearchSettings
