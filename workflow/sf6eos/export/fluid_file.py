"""The companion as a CoolProp record, with our ideal gas, range and zero of h and s."""

import json
import re
from copy import deepcopy
from dataclasses import replace
from typing import Any

from CoolProp import __version__ as coolprop_version

from sf6eos.export.regions import TRANSPORT
from sf6eos.fluid import FluidRange
from sf6eos.properties.equation import ZEROS, Equation
from sf6eos.reference.classical import ClassicalEquation
from sf6eos.reference.description import coolprop_state
from sf6eos.reference.records import Record, coolprop_record, make_record
from sf6eos.version import __version__


def exported_name(fluid_name: str) -> str:
    """CoolProp refuses a name that it has, and gives commas, brackets and the like a meaning."""
    return re.sub(r"[^A-Za-z0-9()]+", "_", fluid_name) + "_sf6eos"


def _simon_line(limits: FluidRange) -> Record:
    line, T = limits.melting, limits.triple_T_K
    part = {"T_0": T, "p_0": limits.triple_p_Pa, "a": line["amplitude_Pa"], "c": line["exponent"]}
    span = {"T_min": T, "T_max": limits.T_max_K}
    return {"BibTeX": "", "T_m": T, "type": "Simon", "parts": [part | span]}


def _is_portable(model: Any) -> bool:
    """Whether CoolProp 6.6 understands it. One part that it does not refuses the whole file."""
    return not re.search('"type": "expression"|IAPWS-2020', json.dumps(model))


def portable_reference(eos: Equation) -> Record:
    """CoolProp's record of the fluid, with the first portable model of each transport property."""
    record = deepcopy(coolprop_record(coolprop_state(eos.fluid.name).name()))
    models = record.setdefault("TRANSPORT", {})
    for name in (name for name in TRANSPORT if name in models):
        listed = given if isinstance(given := models.pop(name), list) else [given]
        if model := next(filter(_is_portable, listed), None):
            models[name] = {"BibTeX": ""} | model
    return record


def _keep_from_reference(record: Record, eos: Equation) -> dict[str, str]:
    """Copies what is the fluid's own and no part of its equation. Returns the transport models
    that it left out, each with the reason."""
    own = coolprop_record(coolprop_state(eos.fluid.name).name())
    kept = {"surface_tension"} | ({"melting_line"} if eos.fluid.range.melting else set())
    record["ANCILLARIES"] |= {k: v for k, v in own["ANCILLARIES"].items() if k in kept}
    record["INFO"] |= {k: v for k, v in own["INFO"].items() if k in ("ENVIRONMENTAL", "FORMULA")}
    record["EOS"][0]["BibTeX_EOS"] = own["EOS"][0]["BibTeX_EOS"]
    record["TRANSPORT"] = portable_reference(eos)["TRANSPORT"]
    lost = (own.get("TRANSPORT", {}).keys() & TRANSPORT) - record["TRANSPORT"].keys()
    return dict.fromkeys(sorted(lost), "CoolProp before 8.1 could not load the file with it")


def leave_out(record: Record, reasons: dict[str, str]) -> None:
    """Removes these transport models, and keeps the file's account of them true."""
    about, models = record["INFO"]["SF6EOS"], record.get("TRANSPORT", {})
    about["transport_models_left_out"] |= reasons
    for name in reasons:
        models.pop(name, None)
    about["transport_models_kept"] = sorted(models.keys() & TRANSPORT)
    if not about["transport_models_kept"]:
        record.pop("TRANSPORT", None)


def fluid_record(eos: Equation, companion: ClassicalEquation, coldest: float) -> Record:
    fluid, gas, R = eos.fluid, eos.model.ideal_gas, eos.model.gas_constant
    gas = replace(
        gas,
        constant=gas.constant - eos.offsets.get("s_J_kgK", 0.0) / R,
        linear=gas.linear + eos.offsets.get("h_J_kg", 0.0) / (R * gas.reducing_T_K),
    )
    record = make_record(exported_name(fluid.name), companion, fluid, gas, coldest)
    left_out = {} if fluid.estimate else _keep_from_reference(record, eos)
    if "exponent" in fluid.range.melting:
        record["ANCILLARIES"]["melting_line"] = _simon_line(fluid.range)
    about: dict[str, Any] = {
        "what": (
            f"Calculated by sf6eos {__version__}: an equation for {fluid.name} that follows its "
            "tables, but is classical at the critical point."
        ),
        "builds_on": (
            f"A correction to {fluid.reference.citation}, from the fluid library of CoolProp "
            f"{coolprop_version} (MIT licence; Bell et al., Ind. Eng. Chem. Res. 53 (2014) 2498)."
        ),
        "is_estimate": bool(fluid.estimate),
        "T_min_K": fluid.range.T_min_K,
        "transport_models_left_out": {},
        "zero": ZEROS[eos.zero],
    }
    record["INFO"]["SF6EOS"] = about
    leave_out(record, left_out)
    return record
