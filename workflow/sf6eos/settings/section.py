"""What every section of the config has in common."""

from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator, model_validator

from sf6eos.data.yaml_files import only_keys

Positive = Annotated[float, Field(gt=0)]
NotNegative = Annotated[float, Field(ge=0)]


class Section(BaseModel):
    """A key that is left out takes its default, however deep it lies."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _with_known_keys(cls, given: Any) -> Any:
        return only_keys(cls.model_fields, given)

    @field_validator("*", mode="before")
    @classmethod
    def _over_the_default(cls, value: Any, info: ValidationInfo) -> Any:
        default = cls.model_fields[str(info.field_name)].get_default(call_default_factory=True)
        if default is None:  # Snakemake's --config passes all nested values as text
            return None if str(value).lower() in ("null", "none") else value
        if isinstance(default, BaseModel | dict) and isinstance(value, dict | None):
            return dict(default) | (value or {})
        return value
