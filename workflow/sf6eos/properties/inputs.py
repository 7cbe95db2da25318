"""What users pass in: numbers, arrays, Series and objects with units, made into SI arrays."""

from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.errors import InputError

_MASS_UNITS = {"T": "K", "p": "Pa", "rho": "kg/m**3", "h": "J/kg", "u": "J/kg", "s": "J/kg/K"}
_UNITS = {
    "mass": _MASS_UNITS,
    "molar": {name: unit.replace("kg", "mol") for name, unit in _MASS_UNITS.items()},
}
_PLAIN = (int, float, np.ndarray, np.float64)
_QUALITY_ROUNDING = 1e-12


class Inputs(NamedTuple):
    """Flat arrays of one length, and the index that the Series among them share."""

    arrays: dict[str, Array]
    labels: pd.Index | None


def _stated_unit(value: Any) -> Any:
    """As pint, astropy, unyt, pint-pandas and xarray carry one."""
    if isinstance(value, pd.Series | pd.DataFrame | pd.Index):
        return getattr(getattr(value, "dtype", None), "units", None) or getattr(
            value, "attrs", {}
        ).get("units")
    for holder in (value, getattr(value, "data", None)):
        for attribute in ("units", "unit"):
            if (unit := getattr(holder, attribute, None)) is not None:
                return unit
    return None


def _magnitude(value: Any, name: str, basis: str) -> Any:
    """Only pint's conversions are trusted with the zeros of temperature scales."""
    if type(value) in _PLAIN:
        return value
    is_list = isinstance(value, list | tuple) or (
        isinstance(value, pd.Series) and value.dtype == object
    )
    if is_list and not all(type(item) in _PLAIN for item in value):
        return [_magnitude(item, name, basis) for item in value]
    if (stated := _stated_unit(value)) is None:
        return value
    unit = _UNITS[basis].get(name.removesuffix("_std"), "dimensionless")
    quantity = getattr(getattr(value, "array", None), "quantity", value)  # of pint-pandas
    if not hasattr(quantity, "m_as"):
        raise InputError(
            f"{name} carries the unit {stated}, which would be lost: pass a pint quantity, or "
            f"plain numbers in {unit}"
        )
    try:
        # An uncertainty of 1 °C is 1 K.
        return (
            quantity - type(quantity)(0, quantity.units) if name.endswith("_std") else quantity
        ).m_as(unit)
    except TypeError:
        raise InputError(f"{name} is in {stated}, which cannot be converted to {unit}") from None


def as_numbers(value: Any, name: str, basis: str = "mass") -> Array:
    value = _magnitude(value, name, basis)
    try:
        if np.ma.isMaskedArray(value):
            return np.asarray(np.ma.filled(value.astype(float), np.nan))
        if isinstance(value, pd.Series) and value.dtype.kind in "iuf":
            return value.to_numpy(float, na_value=np.nan)
        array = np.asarray(value)
        if array.dtype.kind in "cmM":
            raise TypeError(f"its type is {array.dtype}")
        if array.dtype == object and any(_stated_unit(item) is not None for item in array.flat):
            return as_numbers(array.tolist(), name, basis)
        if array.dtype == object:
            array = np.where(pd.isna(array), np.nan, array)
        return array.astype(float, copy=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be numbers in SI units: {error}") from None


def _axis_labels(value: Any) -> list[tuple[Any, pd.Index | None]]:
    """Of pandas and xarray objects, last axis first: the name of its dimension, and its labels."""
    if isinstance(value, pd.Series | pd.DataFrame):
        return [(None, axis) for axis in value.axes[::-1]]
    if hasattr(value, "dims") and hasattr(value, "indexes"):
        return [(dim, value.indexes.get(dim)) for dim in value.dims[::-1]]
    return []


def _check_labels(given: dict[str, Any]) -> None:
    """Arrays are paired by position, so axes that meet must have the same names and labels."""
    for (first, a), (second, b) in combinations(given.items(), 2):
        for (dim, labels), (other_dim, other) in zip(
            _axis_labels(a), _axis_labels(b), strict=False
        ):
            if None not in (dim, other_dim) and dim != other_dim:
                cause, cure = f"dimensions, {dim} and {other_dim}", "broadcast them together"
            elif labels is not None and other is not None and not labels.equals(other):
                cause, cure = "indexes or labels", "align them"
            else:
                continue
            raise InputError(
                f"{first} and {second} have different {cause}, so their values do not belong "
                f"together: {cure}, or pass .to_numpy() to pair them by position"
            )


def _shared_index(given: dict[str, Any], shape: tuple[int, ...]) -> pd.Index | None:
    index = next((value.index for value in given.values() if isinstance(value, pd.Series)), None)
    return index if index is not None and shape == (len(index),) else None


def snapped_quality(quality: Array) -> Array:
    """One that only rounding puts outside 0 to 1 is put on that end."""
    clipped = np.clip(quality, 0, 1)
    return np.where(np.abs(quality - clipped) < _QUALITY_ROUNDING, clipped, quality)


def flat_inputs(basis: str = "mass", **inputs: Any) -> Inputs:
    """The inputs that were given, broadcast together and flattened."""
    if basis not in _UNITS:
        raise InputError(f"the basis is {' or '.join(_UNITS)}, not {basis!r}")
    given = {name: value for name, value in inputs.items() if value is not None}
    _check_labels(given)
    arrays = {name: as_numbers(value, name, basis) for name, value in given.items()}
    try:
        shaped = np.broadcast_arrays(*arrays.values())
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise InputError(f"the inputs have shapes that do not match: {shapes}") from None
    flat = {name: array.ravel() for name, array in zip(arrays, shaped, strict=True)}
    return Inputs(flat, _shared_index(given, shaped[0].shape) if shaped else None)
