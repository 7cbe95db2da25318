"""The config's section `tables`."""

import math
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, model_validator

from sf6eos.data import limits
from sf6eos.settings.section import Section
from sf6eos.zeros import CONVENTIONS

GRID_TABLES = ("single_phase", "critical_region", "isochores")
# An automatic axis follows the fit, so before that only this bound on its length is known.
MOST_AUTO_VALUES = 300


class Span(Section):
    """With a `count` it has no `step`. `log` spaces that count logarithmically."""

    start: float
    stop: float
    step: Annotated[float, Field(ge=1e-9)] | None = None
    count: Annotated[int, Field(ge=1)] | None = None
    log: bool = False

    @model_validator(mode="after")
    def _has_values(self) -> Self:
        if self.stop < self.start:
            raise ValueError("stop lies below start")
        if not (self.step or self.count):
            raise ValueError("it needs a step or a count")
        if self.log and self.start * self.stop <= 0:
            raise ValueError("with log, start and stop must lie on one side of zero")
        return self

    def __len__(self) -> int:
        return self.count or math.floor((self.stop - self.start) / (self.step or 1) + 1e-9) + 1


def _form_of(axis: Any) -> str:
    if isinstance(axis, dict | Span):
        return "<span>"
    return "<auto>" if axis == "auto" else "<list>"


_Values = (
    Annotated[list[float], Field(min_length=1), Tag("<list>")] | Annotated[Span, Tag("<span>")]
)


def _above(least: float) -> AfterValidator:
    def check(axis: Any) -> Any:
        if axis != "auto" and (axis.start if isinstance(axis, Span) else min(axis)) <= least:
            raise ValueError(f"its values must be greater than {least:g}")
        return axis

    return AfterValidator(check)


Axis = Annotated[
    _Values | Annotated[Literal["auto"], Tag("<auto>")], Discriminator(_form_of), _above(0)
]
_NO_AUTO = {"custom_error_type": "auto", "custom_error_message": "it must be a list or a span"}
TauAxis = Annotated[_Values, Discriminator(_form_of, **_NO_AUTO), _above(-1)]
# The automatic isochores lie at these multiples of rho_c.
ISOCHORES = (0.6, 0.8, 0.9, 0.95, 0.98, 1, 1.02, 1.05, 1.1, 1.2, 1.4)
_ABOVE_TC = [float(f"{step}e{power}") for power in range(-7, -1) for step in (1, 1.5, 2, 3, 5, 7)]
_ABOVE_TC += [0.1]
_ISOBARS_MPA = [0.01, 0.02, 0.05, 0.1, 0.101325, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
_ISOBARS_MPA += [1, 1.25, 1.5, 1.75, 2, 2.25, 2.5, 2.75, 3, 3.25, 3.5, 3.6, 3.7, 3.75, 3.8, 3.9, 4]
_ISOBARS_MPA += [4.25, 4.5, 5, 5.5, 6, 7, 8, 9, 10, 12, 14, 16, 18, 20, 25, 30, 35, 40, 50, 60, 70]
_ISOBARS_MPA += [80, 90, 100, 110, 120, 135, 150]


class Grid(Section):
    """A table over two axes, whose defaults are those for SF6. `tau` may stand for `T_K`."""

    most_auto_values: ClassVar[int] = MOST_AUTO_VALUES

    @property
    def axes(self) -> dict[str, Any]:
        """The one that changes more slowly comes first."""
        axes = dict(self)
        axes.pop("tau" if axes["tau"] is None else "T_K", None)
        return axes

    @property
    def rows(self) -> int:
        axes = self.axes.values()
        return math.prod(self.most_auto_values if axis == "auto" else len(axis) for axis in axes)

    def following_the_fit(self) -> Self:
        """With `auto` for each axis that is left at its default."""
        unset = (key for key, axis in type(self)().axes.items() if getattr(self, key) == axis)
        return self.model_copy(update=dict.fromkeys(unset, "auto"))

    @model_validator(mode="after")
    def _has_one_temperature(self) -> Self:
        given, of_T = dict(self), type(self).model_fields.get("T_K")
        if of_T and given["tau"] is not None and given["T_K"] not in (of_T.default, "auto"):
            raise ValueError("give either T_K or tau")
        return self


class SinglePhase(Grid):
    T_K: Axis = Span(start=223, stop=625, step=1)
    tau: TauAxis | None = None
    p_MPa: Axis = Field(default=_ISOBARS_MPA, validate_default=True)


class CriticalRegion(Grid):
    T_K: Axis = Span(start=316, stop=324, step=0.05)
    tau: TauAxis | None = None
    rho_kg_m3: Axis = Span(start=400, stop=1100, step=10)


class Isochores(Grid):
    rho_kg_m3: Axis = "auto"
    tau: TauAxis = [-tau for tau in reversed(_ABOVE_TC)] + _ABOVE_TC
    most_auto_values = len(ISOCHORES)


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
    isochores: Isochores = Field(default_factory=Isochores)

    def parts(self, name: str) -> int:
        """The number of jobs that compute this grid."""
        return math.ceil(getattr(self, name).rows / self.rows_per_job)

    @model_validator(mode="after")
    def _within_the_limit(self) -> Self:
        for name in GRID_TABLES:
            if (rows := getattr(self, name).rows) > limits.TABLE_ROWS:
                raise ValueError(f"{name} has {rows} rows, above the limit of {limits.TABLE_ROWS}")
        return self
