"""Both fits of a run again, with the values that planned measurements are expected to give."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from sf6eos.analysis.planning.expected import expected_reading
from sf6eos.data.laboratories import laboratories
from sf6eos.data.ledger import read_plan
from sf6eos.data.observations import Ingested, ingest
from sf6eos.data.repeats import first_holders
from sf6eos.errors import ArtifactError
from sf6eos.fitting.both_fits import fit_both
from sf6eos.fitting.equation.fit import check_fit
from sf6eos.fitting.results import with_critical_point
from sf6eos.properties.equation import Equation
from sf6eos.settings.config import config_of
from sf6eos.storage.artifacts import read_artifact, read_metadata

_OF_A_VALUE = ["dataset", "row", "quantity"]


class Outcome(NamedTuple):
    """`planned` has the calculated values, and says of each whether the fits `used` it."""

    eos: Equation
    planned: Ingested


def _joined(
    results: Path, datasets: pd.DataFrame, planned: Ingested, retired: set[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The run's observations and sets with the planned ones. Those have no noise, so two that are
    equal are still two measurements."""
    observations = read_artifact(results / "ingest" / "observations.parquet")
    observations.loc[observations.dataset.isin(retired), "role"] = "compare"
    parts = (
        observations.assign(repeat_of=first_holders(observations)),
        planned.observations.assign(repeat_of=None),
    )
    observations = pd.concat(parts, ignore_index=True)
    datasets = pd.concat([datasets, planned.datasets], ignore_index=True)
    marks = datasets.declared_laboratory.fillna(datasets.laboratory).set_axis(datasets.dataset)
    shared = laboratories(dict.fromkeys(marks.index, ()), marks.dropna().to_dict())
    return observations.assign(laboratory=observations.dataset.map(shared).astype("str")), datasets


def with_plan(eos: Equation, results: Path, ledger: Path) -> Outcome:
    """`eos` is the fit in `results`, whose settings, terms and range are kept."""
    datasets = read_artifact(results / "ingest" / "datasets.parquet")
    if "declared_laboratory" not in datasets:
        raise ArtifactError(f"{results}: an earlier version made it; run the pipeline again")
    entries = read_plan(ledger, list(datasets.dataset))
    readings = {entry.name: expected_reading(entry, eos) for entry in entries}
    planned = ingest(entries, eos.fluid, readings=readings)
    retired = {name for entry in entries for name in entry.replaces}
    config = config_of(read_metadata(results / "fits/unified/parameters.parquet")["settings"])
    data = _joined(results, datasets, planned, retired)
    fits = fit_both(*data, eos.model.form, config, eos.fluid)
    check_fit(fits.unified, fits.observations)
    tables = fits.tables()
    residuals = with_critical_point(tables["residuals"], fits.curve_residuals())
    verdicts = residuals[[*_OF_A_VALUE, "used", "reason"]].drop_duplicates(_OF_A_VALUE)
    values = planned.observations.merge(verdicts, "left", _OF_A_VALUE)
    planned.observations = values.assign(origin="calculated", used=values.used.eq(True))
    after = Equation(fits.unified.model, fits.unified.factor, eos.zero, floors=tables["floors"])
    return Outcome(after, planned)
