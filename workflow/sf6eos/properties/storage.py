"""Load a fitted equation from its artifacts."""

from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from sf6eos.errors import ArtifactError
from sf6eos.fluid import SF6, Fluid
from sf6eos.locations import PACKAGE
from sf6eos.models.ideal_gas import CORRECTIONS, LEVEL_SHARE
from sf6eos.models.regular_terms import EXPONENT_NAMES, RegularTerms
from sf6eos.models.unified import FunctionalForm, UnifiedModel
from sf6eos.properties.equation import Equation
from sf6eos.storage.artifacts import is_intact, read_artifact, read_metadata
from sf6eos.version import __version__

BUNDLED_FIT = PACKAGE / "resources" / "fit"
FIT_FILES = ("parameters", "terms", "covariance", "floors")


def parameter_names(term_count: int) -> list[str]:
    """In the order of the covariance's rows."""
    coefficients = ["u0", "u1", *(f"n{i}" for i in range(1, term_count + 1))]
    return ["Tc", "rho_c", "B0", *coefficients, *CORRECTIONS]


def _with_corrections(covariance: pd.DataFrame) -> pd.DataFrame:
    """Before format 3 the ideal gas was no part of a fit, and only the level of its cp was
    uncertain."""
    rows = pd.DataFrame({"name": CORRECTIONS, "of_the_level": [1 / LEVEL_SHARE, 0, 0]})
    return pd.concat([covariance, rows]).fillna(0.0)


def load_fit(folder: Path, zero: str = "GW", place: str = "") -> Equation:
    """`folder` holds the artifacts `FIT_FILES`. A fit from before format 3 has no floors."""
    metadata, tables = read_metadata(folder / "parameters.parquet"), {}
    for name in FIT_FILES[: None if metadata["schema_version"] > 2 else -1]:
        tables[name] = read_artifact(path := folder / f"{name}.parquet")
        if not (is_intact(path) and read_metadata(path).get("name", path.name).endswith(path.name)):
            raise ArtifactError(f"{path}: it is not what the run wrote; run the pipeline again")
    parameters, terms, covariance = (tables[name] for name in FIT_FILES[:-1])
    values = dict(zip(parameters.name, parameters.value.tolist(), strict=True))
    if CORRECTIONS[0] not in values:
        values, covariance = values | dict.fromkeys(CORRECTIONS, 0.0), _with_corrections(covariance)
    names = parameter_names(len(terms))
    if list(covariance.name) != names or not values.keys() >= {*names, "mu", "lambda"}:
        raise ArtifactError(f"{folder}: the files belong to different fits; run the pipeline again")
    shapes = RegularTerms(terms[list(EXPONENT_NAMES)].to_numpy(float))
    form = FunctionalForm(shapes, values["mu"], values["lambda"], bool(values.get("smooth")))
    coefficients, ideal = np.split([values[name] for name in names[3:]], [-len(CORRECTIONS)])
    # Format 1 is SF6, with no diameter ratio and an ideal gas taken as exact.
    fluid = Fluid.from_record(metadata["fluid"]) if metadata["schema_version"] > 1 else SF6
    Tc, rho_c, B0 = (values[name] for name in names[:3])
    model = UnifiedModel(form, Tc, rho_c, B0, coefficients, values.get("a"), fluid, ideal)
    counts = metadata["observations"]
    estimate = f"; the prior is an estimate from {fluid.estimate['like']}" if fluid.estimate else ""
    source = (
        f"the fit of {fluid.name} {place or f'in {folder}'} ({metadata['self_sha256'][:8]}; "
        f"{counts['measured']} measured and {counts['calculated']} calculated observations"
        f"{estimate})"
    )
    factor = covariance.drop(columns="name").to_numpy()
    eos = Equation(model, factor, zero, source, tables.get("floors"))
    eos.warning = metadata.get("misfit", "")
    return eos


def load_equation(results: str | PathLike[str] | None, zero: str | None) -> Equation:
    if results is None:
        return load_fit(BUNDLED_FIT, zero or "GW", f"bundled with sf6eos {__version__}")
    folder = Path(results)
    if not (folder / "fits" / "unified").is_dir():
        raise ArtifactError(f"{folder}: has no fits/unified; is it the results folder of a run?")
    if zero is None and (table := folder / "tables" / "saturation.parquet").exists():
        zero = read_metadata(table)["zero"]
    return load_fit(folder / "fits" / "unified", zero or "GW", f"in {folder}")
