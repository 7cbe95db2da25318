"""What a user changed between two runs, and what the fits then chose differently. In lines."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import pandas as pd

from sf6eos.data.losses import LOSSES
from sf6eos.errors import ArtifactError
from sf6eos.pipeline.recorded import changed_keys
from sf6eos.settings.config import config_of
from sf6eos.storage.artifacts import read_artifact, read_metadata
from sf6eos.words import counted, some

# Between them, these record every setting and module that reaches a table.
_RECORDS = (
    "ingest/*.parquet",
    "search/refined_*.parquet",
    "fits/*/parameters.parquet",
    "tables/*.parquet",
)
# Of the table `datasets`: columns that the values show already.
_FOLLOW_THE_VALUES = ["values", "replaced_by", *LOSSES]
_FITS = ("coexistence", "unified")
# A smaller change of the factor on a prior's variance is not worth a line.
_TELLING_FACTOR = 1.1


def _both(folders: tuple[Path, Path], name: str) -> list[pd.DataFrame]:
    """Empty if either run lacks it, as an older one may."""
    with suppress(ArtifactError):
        return [read_artifact(folder / f"{name}.parquet") for folder in folders]
    return []


def _arrow(old: object, new: object) -> str:
    return " -> ".join("not given" if value is None else str(value) for value in (old, new))


def of_the_ledger(folders: tuple[Path, Path]) -> dict[str, str]:
    """By set that both runs have, the keys that differ."""
    if not (tables := _both(folders, "ingest/datasets")):
        return {}
    old, new = (table.set_index("dataset").astype(str).fillna("") for table in tables)
    columns = old.columns.intersection(new.columns).difference(_FOLLOW_THE_VALUES)
    found = {}
    for name in old.index.intersection(new.index):
        was, now = (table.loc[name, columns].to_dict() for table in (old, new))
        if changes := [
            f"{key} {_arrow(a or None, b or None)}" for key, a, b in changed_keys(was, now)
        ]:
            found[name] = "; ".join(changes)
    return found


def of_the_settings(folders: tuple[Path, Path]) -> list[str]:
    """Also a terms file, and the code. What follows a new release's defaults shares its line."""
    lines, modules, followed, release = {}, set(), set(), ""
    defaults = config_of({}).model_dump()
    for path in (path for pattern in _RECORDS for path in sorted(folders[1].glob(pattern))):
        with suppress(ArtifactError):  # only the new run has it
            old, new = (read_metadata(folder / path.relative_to(folders[1])) for folder in folders)
            chosen = {key for key, *_ in changed_keys(defaults, new["settings"])}
            if is_upgraded := old["version"] != new["version"]:
                release = f"the release: {_arrow(old['version'], new['version'])}"
            for key, *values in changed_keys(old["settings"], new["settings"]):
                if is_upgraded and key.split(".")[0] in defaults and key not in chosen:
                    followed.add(key)
                elif not key.startswith("entries"):  # those are the ledger's
                    lines[key] = f"setting {key}: {_arrow(*values)}"
            terms = (new["settings"].get("unified") or {}).get("terms") or ""
            if terms in old["inputs"] and old["inputs"][terms] != new["inputs"].get(terms):
                lines[terms] = f"the terms in {terms}"
            modules |= {name for name, *_ in changed_keys(old["code"], new["code"])}
    if release:
        with_defaults = f", and its defaults for {some(sorted(followed))}" if followed else ""
        return [*lines.values(), release + with_defaults]
    code = [f"the code: {some([Path(name).name for name in sorted(modules)])}"] if modules else []
    return [*lines.values(), *code]


def _outliers(folders: tuple[Path, Path]) -> Iterator[str]:
    found: list[set[tuple[str, int]]] = [set(), set()]
    for fit in _FITS:
        for counts, table in zip(found, _both(folders, f"fits/{fit}/residuals"), strict=False):
            rows = table[table.reason.fillna("").str.startswith("outlier")]
            counts |= set(zip(rows.dataset, rows.row, strict=True))
    for said, rows in (
        ("now set aside", found[1] - found[0]),
        ("no longer set aside", found[0] - found[1]),
    ):
        if rows:
            names = some([f"{name} row {row}" for name, row in sorted(rows)])
            yield f"{counted(len(rows), 'outlier')} {said}: {names}"


def _votes(folders: tuple[Path, Path]) -> Iterator[str]:
    if not (tables := _both(folders, "fits/unified/votes")):
        return
    key = ["dataset", "origin", "quantity"]
    table = tables[0].merge(tables[1], "right", key, suffixes=("_old", ""))
    ratio = table.prior_variance / table.prior_variance_old
    if (moved := table[(ratio > _TELLING_FACTOR) | (ratio < 1 / _TELLING_FACTOR)]).size:
        row = moved.loc[ratio[moved.index].map(lambda x: max(x, 1 / x)).idxmax()]
        yield (
            f"the prior was {'loosened' if ratio[row.name] > 1 else 'tightened'}: the factor "
            f"on its variance went from {row.prior_variance_old:.3g} to {row.prior_variance:.3g}"
            + (f" ({row.dataset}, {row.quantity})" if ratio[moved.index].nunique() > 1 else "")
        )
    # The verdict on a new set is news only if it is against it.
    is_news = (table.verdict != table.verdict_old) & (
        table.verdict_old.notna() | (table.verdict == "outvoted")
    )
    for verdict, rows in table[is_news].groupby("verdict"):
        yield f"now “{verdict}”: {some(list(rows.dataset.unique()))}"


def _decisions(folders: tuple[Path, Path]) -> Iterator[str]:
    if tables := _both(folders, "fits/unified/decisions"):
        # The votes and the outliers have lines of their own.
        lasting = (t[~t.decision.str.startswith(("verdict", "set aside"))] for t in tables)
        old, new = (
            t.groupby("decision", sort=False).value.agg(", ".join).to_dict() for t in lasting
        )
        for decision in (key for key in old | new if old.get(key) != new.get(key)):
            yield f"{decision}: {old.get(decision, 'none')} -> {new.get(decision, 'none')}"


def of_the_choices(folders: tuple[Path, Path]) -> list[str]:
    return [*_outliers(folders), *_votes(folders), *_decisions(folders)]
