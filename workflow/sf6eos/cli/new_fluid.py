"""The config and the ledger with which a run for another fluid starts."""

import json
import sys
from pathlib import Path

from sf6eos.data.compounds import (
    catalogue_entry,
    coolprop_compound,
    molar_mass,
    refuse_ambiguous,
)
from sf6eos.errors import InputError
from sf6eos.locations import resource
from sf6eos.reference.estimation.constants import MEANINGS, NEEDED, looked_up
from sf6eos.reference.estimation.ideal_cp import looked_up_cp

_REFERENCE = """reference:  # no file: calculated by CoolProp over the range, and fitted as a prior
  kind: reference
  origin: calculated
"""
_ESTIMATE = """reference:  # no file: an estimate from a fluid that CoolProp has, fitted as a prior
  kind: reference
  origin: calculated
  like: auto  # or the name of that fluid
"""


def _write(target: Path, template: str, **fields: str) -> None:
    if not (target.exists() or target.is_symlink()):
        text = resource(template).read_text(encoding="utf-8")
        for name, value in fields.items():
            text = text.replace(f"${name}", value)
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_text(text, encoding="utf-8")


def _constants_text(name: str) -> str:
    """Each constant with its source."""
    entry = catalogue_entry(name)
    if entry is None and molar_mass(name) is None:
        raise InputError(
            f"neither CoolProp nor chemicals knows {name!r}. Check the spelling, or give the "
            "fluid's CAS number or its formula"
        )
    known, cp = looked_up(name), looked_up_cp(name)
    said = [f"CoolProp has no equation for {name}, so its prior is an estimate."]
    if entry:
        said.append(f"It is taken to be {entry.common_name} (CAS {entry.CASs}).")
    print("sf6eos:", *said, file=sys.stderr)
    lines = [*(f"# {sentence}" for sentence in said), "constants:"]
    for key, meaning in MEANINGS.items():
        if key in known:
            lines.append(f"  {key}: {known[key].value!r}  # {known[key].source}")
        else:
            lines.append(
                f"  {key}: null  # {'NEEDED' if key in NEEDED else 'not known'}: {meaning}"
            )
    source = cp.source if cp else "predicted from the formula"
    lines.append(f"# The ideal gas's cp: {source}. A ledger entry of the kind ideal_gas gives it.")
    return "\n".join(["", *lines, ""])


def write_starter_files(folder: Path, name: str) -> None:
    refuse_ambiguous(name)
    has_reference = (compound := coolprop_compound(name)) is not None
    if compound:
        print(f"sf6eos: {name} is taken to be CoolProp's {compound.name}.", file=sys.stderr)
    fields = {"constants": "" if has_reference else _constants_text(name)}
    is_plain = name.isalnum() and name[0].isalpha() and len(name) > 2  # NO is false in YAML
    fields["fluid"] = name if is_plain else json.dumps(name)
    _write(folder / "config" / "config.yaml", "starter_config.yaml", **fields)
    entry = _REFERENCE if has_reference else _ESTIMATE
    _write(folder / "raw_data" / "datasets.yaml", "starter_ledger.yaml", entry=entry)
