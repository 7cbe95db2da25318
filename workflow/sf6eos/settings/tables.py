"""The config's section `tables`."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from sf6eos.data import limits
from sf6eos.settings.section import Positive, Section
from sf6eos.zeros import CONVENTIONS

GRID_TABLES = ("single_phase", "critical_region")
# An automatic axis follows the fit, so before that only this bound on its length is known.
MOST_AUTO_VALUES = 300


class Span(Section):
    """With a `count` it has no `step`. `log` spaces that count logarithmically."""

    start: Positive
    stop: Positive
    step: Annotated[float, Field(ge=1e-9)] | None = None
    count: Annotated[int, Field(ge=1)] | None = None
    log: bool = False

    @model_validator(mode="after")
    def _has_values(self) -> Self:
        if self.stop < self.start:
            raise ValueError("stop lies below start")
        if not (self.step or self.count):
            raise ValueError("it needs a step or a count")
        return self

    def __len__(self) -> int:
        return self.count or math.floor((self.stop - self.start) / (self.step or 1) + 1e-9) + 1


def _form_of(axis: Any) -> str:
    return (
        "<list>"
        if isinstance(axis, list)
        else "<span>"
        if isinstance(axis, dict | Span)
        else "<auto>"
    )


Axis = Annotated[
    Annotated[list[Positive], Field(min_length=1), Tag("<list>")]
    | Annotated[Span, Tag("<span>")]
    | Annotated[Literal["auto"], Tag("<auto>")],
    Discriminator(_form_of),
]
_ISOBARS_MPA = [0.01, 0.02, 0.05, 0.1, 0.101325, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
_ISOBARS_MPA += [1, 1.25, 1.5, 1.75, 2, 2.25, 2.5, 2.75, 3, 3.25, 3.5, 3.6, 3.7, 3.75, 3.8, 3.9, 4]
_ISOBARS_MPA += [4.25, 4.5, 5, 5.5, 6, 7, 8, 9, 10, 12, 14, 16, 18, 20, 25, 30, 35, 40, 50, 60, 70]
_ISOBARS_MPA += [80, 90, 100, 110, 120, 135, 150]


class Grid(Section):
    """Its two keys are its axes. Their defaults are those for SF6."""

    @property
    def rows(self) -> int:
        return math.prod(MOST_AUTO_VALUES if axis == "auto" else len(axis) for _, axis in self)

    def following_the_fit(self) -> Self:
        """With `auto` for each axis that is left at its default."""
        unset = (key for key, axis in type(self)() if getattr(self, key) == axis)
        return self.model_copy(update=dict.fromkeys(unset, "auto"))


class SinglePhase(Grid):
    T_K: Axis = Span(start=223, stop=625, step=1)
    p_MPa: Axis = Field(default=_ISOBARS_MPA, validate_default=True)


class CriticalRegion(Grid):
    T_K: Axis = Span(start=316, stop=324, step=0.05)
    rho_kg_m3: Axis = Span(start=400, stop=1100, step=10)


class Saturation(Section):
    step_K: Annotated[float, Field(ge=1e-4)] = 1.0
    log_from_tau: Annotated[float, Field(gt=0, le=0.25)] = 0.01
    smallest_tau: Annotated[float, Field(ge=1e-14)] = 1.5e-8
    log_count: Annotated[int, Field(ge=2, le=1_000_000)] = 60

    @model_validator(mode="after")
    def _has_a_span(self) -> Self:
        if self.smallest_tau >= self.log_from_tau:
            raise ValueError("smallest_tau must lie below log_from_tau")
        return self


def none_if_auto(value: Any) -> Any:
    return None if value == "auto" else value


class TableSettings(Section):
    zero: Literal[*CONVENTIONS] = "GW"  # type: ignore[valid-type]
    transport: Annotated[bool | None, BeforeValidator(none_if_auto)] = None
    csv: bool = True
    uncertainty: bool = True
    rows_per_job: Annotated[int, Field(ge=1000)] = 500_000
    single_phase: SinglePhase = Field(default_factory=SinglePhase)
    saturation: Saturation = Field(default_factory=Saturation)
    critical_region: CriticalRegion = Field(default_factory=CriticalRegion)

    def parts(self, name: str) -> int:
        """The number of jobs that compute this grid."""
        return math.ceil(getattr(self, name).rows / self.rows_per_job)

    @model_validator(mode="after")
    def _within_the_limit(self) -> Self:
        for name in GRID_TABLES:
            if (rows := getattr(self, name).rows) > limits.TABLE_ROWS:
                raise ValueError(f"{name} has {rows} rows, above the limit of {limits.TABLE_ROWS}")
        return self
