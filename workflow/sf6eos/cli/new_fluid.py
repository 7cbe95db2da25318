"""The config and the ledger with which a run for another fluid starts."""

import json
from pathlib import Path

from sf6eos.data.compounds import coolprop_compound, molar_mass
from sf6eos.errors import InputError
from sf6eos.locations import resource
from sf6eos.reference.description import describe

_REFERENCE = """reference:  # no file: calculated by CoolProp over the range, and fitted as a prior
  kind: reference
  origin: calculated
"""
_NO_REFERENCE = (
    "# CoolProp has no reference for this fluid: the run ends after the coexistence fit.\n"
)


def _write(target: Path, template: str, **fields: str) -> None:
    if not (target.exists() or target.is_symlink()):
        text = resource(template).read_text(encoding="utf-8")
        for name, value in fields.items():
            text = text.replace(f"${name}", value)
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_text(text, encoding="utf-8")


def write_starter_files(folder: Path, name: str, with_data: bool = False) -> None:
    ledger, limits = folder / "raw_data" / "datasets.yaml", "{}"
    if has_reference := coolprop_compound(name) is not None:
        own = describe(name).range
        temperatures = f"T_min_K: {own.T_min_K:.8g}, T_max_K: {own.T_max_K:g}"
        limits = f"{{{temperatures}, p_max_MPa: {own.p_max_Pa / 1e6:g}}}"
    elif molar_mass(name) is None:
        raise InputError(f"{name!r} is neither a pure fluid of CoolProp nor a chemical formula")
    is_new = not ledger.exists()
    quoted = name if name.isalnum() and len(name) > 2 else json.dumps(name)  # NO is false in YAML
    _write(folder / "config" / "config.yaml", "starter_config.yaml", fluid=quoted, range=limits)
    _write(ledger, "starter_ledger.yaml", entry=_REFERENCE if has_reference else _NO_REFERENCE)
    if is_new and not (has_reference or with_data):
        raise InputError(
            f"CoolProp has no reference for {name}, so a run ends after the coexistence fit. Add "
            f"saturated densities to {ledger}, and run again"
        )
