"""The values that CoolProp calculated, as the reading of a ledger entry of the kind reference."""

import math

import pandas as pd

from sf6eos.data.quantities import SATURATED_DENSITIES
from sf6eos.data.readers.records import Reading, Record
from sf6eos.fluid import Fluid

COLUMNS = {
    "T_K": "temperature",
    "p_Pa": "pressure",
    "rho_kg_m3": "density",
    "cv_J_kgK": "cv",
    "cp_J_kgK": "cp",
    "w_m_s": "speed_of_sound",
    "vapour_p_Pa": "vapour_pressure",
    "liquid_rho_kg_m3": "liquid_density",
    "vapour_rho_kg_m3": "vapour_density",
    "Tc_K": "critical_temperature",
    "rho_c_kg_m3": "critical_density",
}
_WIDENED = ("cv", "cp", "speed_of_sound", *SATURATED_DENSITIES, "critical_temperature")
# Assumed, since CoolProp states none: relative and standard. The pressure's matters where the
# fluid is so compressible that 0.1 % in density would claim far too much.
ASSUMED_UNCERTAINTY = {
    "density": 1e-3,
    "liquid_density": 1e-3,
    "vapour_density": 1e-3,
    "vapour_pressure": 1e-3,
    "pressure": 5e-4,
    "cv": 0.02,
    "cp": 0.02,
    "speed_of_sound": 0.01,
    "critical_temperature": 1e-4,
    "critical_density": 5e-3,
}
# Relative. The fits allow this much for any estimate, and more if its constants deserve it.
LEAST_OF_AN_ESTIMATE = {"critical_temperature": 0.0025, "critical_density": 0.025}


def read_reference(
    values: pd.DataFrame, fluid: Fluid, stated: dict[str, tuple[float, bool]]
) -> Reading:
    """`values` has `COLUMNS`, and the `widening` of sigmas near Tc. `stated` is the ledger's."""
    sizes = {name: (size, True) for name, size in ASSUMED_UNCERTAINTY.items()} | stated
    of_Tc = fluid.relative_std("Tc_K")
    of_rho_c = math.hypot(of_Tc, fluid.relative_std("pc_MPa"))
    for name, size in (("critical_temperature", of_Tc), ("critical_density", of_rho_c)):
        if size > LEAST_OF_AN_ESTIMATE[name] and name not in stated:
            sizes[name] = size, True
    citation = f"Calculated with CoolProp from {fluid.reference.citation}"
    reading = Reading("the reference", citation=citation, formula=fluid.formula)
    reading.notes += [(0, remark) for remark in fluid.remarks]
    for number, row in enumerate(values.rename(columns=COLUMNS).to_dict("records"), 1):
        widening = row.pop("widening")
        record = Record(number, {name: x for name, x in row.items() if not math.isnan(x)})
        for name in record.values.keys() & sizes.keys():
            size, relative = sizes[name]
            record.stds[name] = size * (record.values[name] if relative else 1)
            record.stds[name] *= widening if name in _WIDENED else 1
        reading.records.append(record)
    return reading
