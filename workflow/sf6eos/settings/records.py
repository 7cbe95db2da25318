"""The settings of a run as typed records, with their defaults. docs/config.md explains each key."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Self

from sf6eos.data.quantities import ASSUMED_IN_THE_CONFIG

# A section as YAML gives it, and as artifacts record it. Keys left out take their defaults.
Given = Mapping[str, Any]

# These axes are for SF6. Left as they are, they become automatic for another fluid.
_SINGLE_PHASE = {
    "T_K": {"start": 223, "stop": 625, "step": 1},
    "p_MPa": [
        *(0.01, 0.02, 0.05, 0.1, 0.101325, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1),
        *(1.25, 1.5, 1.75, 2, 2.25, 2.5, 2.75, 3, 3.25, 3.5, 3.6, 3.7, 3.75, 3.8, 3.9, 4, 4.25),
        *(4.5, 5, 5.5, 6, 7, 8, 9, 10, 12, 14, 16, 18, 20, 25, 30, 35, 40, 50, 60, 70, 80, 90, 100),
        *(110, 120, 135, 150),
    ],
}
_CRITICAL_REGION = {
    "T_K": {"start": 316, "stop": 324, "step": 0.05},
    "rho_kg_m3": {"start": 400, "stop": 1100, "step": 10},
}
_SATURATION = {"step_K": 1, "log_from_tau": 0.01, "smallest_tau": 1.5e-8, "log_count": 60}
_FLUIDS_OWN_RANGE = dict.fromkeys(("T_min_K", "T_max_K", "p_max_MPa"))
_LOOKED_UP = dict.fromkeys(
    [
        *("Tc_K", "pc_MPa", "acentric_factor", "molar_mass_g_mol"),
        *("rho_c_kg_m3", "liquid_density_kg_m3", "triple_T_K", "boiling_T_K", "liquid_cp_J_molK"),
    ]
)


@dataclass(frozen=True)
class _Section:
    @classmethod
    def of(cls, given: Self | Given) -> Self:
        if isinstance(given, _Section):
            return given
        values = {}
        for own in (own for own in fields(cls) if own.name in given):
            inner, value = own.default, given[own.name]
            values[own.name] = inner.of(value) if isinstance(inner, _Section) else value
        return cls(**values)

    def __getitem__(self, key: str) -> Any:
        return getattr(self, key)


@dataclass(frozen=True)
class MeniscusSettings(_Section):
    order_parameter: str = "auto"


@dataclass(frozen=True)
class CoexistenceSettings(_Section):
    alpha: float = 0.11755
    density_floor: float = 5e-4
    near_critical_floor: float = 2e-7
    assumed_height_uncertainty: float = 0.001
    nearest_height_K: float = 0.01


@dataclass(frozen=True)
class EquationSettings(_Section):
    terms: str | None = None
    gamma_plus: float | None = None
    gamma_plus_uncertainty: float = 0.06
    ideal_cp_uncertainty: float = 1e-3
    ridge: float = 0.05
    smoothness: float = 0.8
    pressure_floor: float = 1e-4
    saturation_floor: float = 2e-4
    near_critical_floor: float = 2e-7
    max_iterations: int = 60
    assumed_uncertainty: dict[str, float] = field(default_factory=ASSUMED_IN_THE_CONFIG.copy)


@dataclass(frozen=True)
class TableSettings(_Section):
    zero: str = "GW"
    transport: bool | str = "auto"
    csv: bool = True
    uncertainty: bool = True
    rows_per_job: int = 500_000
    single_phase: Given = field(default_factory=_SINGLE_PHASE.copy)
    saturation: Given = field(default_factory=_SATURATION.copy)
    critical_region: Given = field(default_factory=_CRITICAL_REGION.copy)


@dataclass(frozen=True)
class SearchSettings(_Section):
    seeds: list[int] = field(default_factory=lambda: [1, 2])
    terms: int = 36
    cycles: int = 10
    held_out_share: float = 0.2


@dataclass(frozen=True)
class Config(_Section):
    fluid: str = "SF6"
    range: dict[str, float | None] = field(default_factory=_FLUIDS_OWN_RANGE.copy)
    constants: dict[str, float | None] = field(default_factory=_LOOKED_UP.copy)
    ledger: str = "raw_data/datasets.yaml"
    results: str = "results"
    outlier_limit: float = 5
    prior_variance: float | str = "auto"
    meniscus: MeniscusSettings = MeniscusSettings()
    binodal: CoexistenceSettings = CoexistenceSettings()
    unified: EquationSettings = EquationSettings()
    tables: TableSettings = TableSettings()
    search: SearchSettings = SearchSettings()
