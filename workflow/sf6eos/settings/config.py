"""The run's config: each key with its default and its limits. docs/config.md explains them."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, TypeAdapter, field_validator, model_validator

from sf6eos.data.compounds import is_sf6
from sf6eos.data.quantities import ASSUMED_IN_THE_CONFIG
from sf6eos.data.yaml_files import Settings, only_keys, read_yaml, validated
from sf6eos.errors import InputError
from sf6eos.fluid import SF6
from sf6eos.locations import CONFIG_FILE
from sf6eos.settings.section import NotNegative, Positive, Section
from sf6eos.settings.tables import TableSettings, none_if_auto

_Text = Annotated[str, Field(min_length=1)]


class Range(Section):
    """A bound that is None follows the fluid and its data."""

    T_min_K: Positive | None = None
    T_max_K: Positive | None = None
    p_max_MPa: Positive | None = None


class Constants(Section):
    """Of an estimate. One that is None comes from the ledger, or is looked up."""

    Tc_K: Positive | None = None
    pc_MPa: Annotated[float, Field(ge=0.1, le=100)] | None = None
    acentric_factor: Annotated[float, Field(ge=-0.5, le=1.5)] | None = None
    molar_mass_g_mol: Annotated[float, Field(ge=1, le=2000)] | None = None
    rho_c_kg_m3: Positive | None = None
    liquid_density_kg_m3: Positive | None = None
    triple_T_K: Positive | None = None
    boiling_T_K: Positive | None = None
    liquid_cp_J_molK: Positive | None = None
    Tc_std_K: Positive | None = None
    pc_std_MPa: Positive | None = None
    acentric_factor_std: Positive | None = None
    rho_c_std_kg_m3: Positive | None = None
    boiling_T_std_K: Positive | None = None


class MeniscusSettings(Section):
    order_parameter: Literal["auto", "printed", "fitted"] = "auto"


class CoexistenceSettings(Section):
    alpha: Annotated[float, Field(ge=0, le=0.29)] = 0.11755
    density_floor: Positive = 5e-4
    near_critical_floor: NotNegative = 2e-7
    assumed_height_uncertainty: Positive = 0.001
    nearest_height_K: NotNegative = 0.01


class EquationSettings(Section):
    terms: str | None = None
    gamma_plus: Positive | None = None
    gamma_plus_uncertainty: Positive = 0.06
    ideal_cp_uncertainty: NotNegative = 3e-3
    ridge: Positive = 0.05
    smoothness: NotNegative = 0.8
    pressure_floor: Positive = 1e-4
    saturation_floor: NotNegative = 2e-4
    near_critical_floor: NotNegative = 2e-7
    max_iterations: Annotated[int, Field(ge=1)] = 60
    assumed_uncertainty: Annotated[
        dict[str, Positive], BeforeValidator(partial(only_keys, ASSUMED_IN_THE_CONFIG))
    ] = ASSUMED_IN_THE_CONFIG


class SearchSettings(Section):
    seeds: list[Annotated[int, Field(ge=0)]] = Field(default=[1, 2], min_length=1)
    terms: Annotated[int, Field(ge=10, le=100)] = 36
    cycles: Annotated[int, Field(ge=0)] = 10
    held_out_share: Annotated[float, Field(ge=0.05, le=0.5)] = 0.2

    @field_validator("seeds")
    @classmethod
    def _each_once(cls, seeds: list[int]) -> list[int]:
        return list(dict.fromkeys(seeds))


class Config(Section):
    fluid: _Text = "SF6"
    range: Range = Field(default_factory=Range)
    constants: Constants = Field(default_factory=Constants)
    ledger: _Text = "raw_data/datasets.yaml"
    results: _Text = "results"
    outlier_limit: Annotated[float, Field(ge=3)] = 5.0
    prior_variance: Annotated[
        Annotated[float, Field(ge=1e-6, le=1e6)] | None, BeforeValidator(none_if_auto)
    ] = None
    meniscus: MeniscusSettings = Field(default_factory=MeniscusSettings)
    coexistence: CoexistenceSettings = Field(default_factory=CoexistenceSettings)
    unified: EquationSettings = Field(default_factory=EquationSettings)
    tables: TableSettings = Field(default_factory=TableSettings)
    search: SearchSettings = Field(default_factory=SearchSettings)

    @model_validator(mode="before")
    @classmethod
    def _migrated(cls, given: Settings) -> Settings:
        """Up to version 0.4, the section `coexistence` was called `binodal`."""
        if "binodal" not in given:
            return given
        both = (given["binodal"] or {}) | (given.get("coexistence") or {})
        return {key: given[key] for key in given if key != "binodal"} | {"coexistence": both}

    def following_the_fluid(self) -> Self:
        """With the defaults settled that depend on the fluid and its range."""
        tables, is_shipped = self.tables, is_sf6(self.fluid)
        if is_shipped:
            SF6.within(dict(self.range))
        elif tables.transport:
            raise InputError(
                f"config, tables.transport: there are no transport properties for {self.fluid}; "
                "they are published correlations, and only those of SF6 are included"
            )
        changes: dict[str, Any] = {"transport": is_shipped and tables.transport is not False}
        if not is_shipped or self.range != Range():
            changes["single_phase"] = tables.single_phase.following_the_fit()
        if not is_shipped:
            changes["critical_region"] = tables.critical_region.following_the_fit()
        return self.model_copy(update={"tables": tables.model_copy(update=changes)})


def config_of(given: Settings) -> Config:
    return validated(TypeAdapter(Config), given, "config").following_the_fluid()


def read_config(project: Path) -> Config:
    return config_of(read_yaml(project / CONFIG_FILE))
