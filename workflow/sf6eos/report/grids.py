"""The states on which the references and the models are compared."""

import numpy as np

from sf6eos.arrays import Array
from sf6eos.fluid import SF6, Fluid


def lowest_pressure(fluid: Fluid) -> float:
    """Of the maps and the random states: the power of ten below pc/100."""
    return float(10 ** np.floor(np.log10(fluid.reference.p_Pa / 100)))


def map_axes(fluid: Fluid) -> tuple[Array, Array]:
    """T and p."""
    limits = fluid.range
    T = np.linspace(np.ceil(limits.coldest_liquid_K * 2) / 2, limits.T_max_K, 90)
    return T, np.geomspace(lowest_pressure(fluid), limits.p_max_Pa, 70)


def classical_from(fluid: Fluid) -> float:
    """The T above which a reference's dome, being classical, parts from the true one."""
    return float(f"{0.988 * fluid.reference.T_K:.3g}")


MAP_T, MAP_P = map_axes(SF6)
# The ideal curves are sought on this grid of T/Tc and rho/rho_c.
IDEAL_T, IDEAL_W = np.geomspace(0.5, 30, 150), np.linspace(0.01, 5, 150)
# Isotherms, as T/Tc - 1, of the phase identification parameter and of the conductivity.
PHASE_TAU, CONDUCTIVITY_TAU = (0.003, 0.01, 0.03, 0.1), (1e-4, 1e-3, 1e-2)
ISOTHERM_W = np.unique(np.round([*np.linspace(0.05, 2.2, 130), *np.linspace(0.95, 1.05, 101)], 6))
DISTANCES = np.geomspace(1e-8, 0.1, 57)
DENSITY_DISTANCES = np.geomspace(5e-3, 0.7, 40)
BINODAL_DISTANCES = np.unique([5e-6, 1e-4, 0.01, *np.geomspace(1e-6, 0.29, 120)])
CV_ISOTHERMS = np.array([319.0, 320.0, 322.0, 330.0, 350.0])
CV_DENSITIES = np.linspace(20, 1500, 60)
CV_DISTANCES = np.geomspace(1e-5, 0.2, 40)
ZENO_ISOTHERMS = {
    "Lennard-Jones": ((1.308, 1.5, 2.5, 4.0), np.linspace(0.01, 0.7, 70)),
    "square well": ((1.807, 2.0, 2.5, 4.0), np.linspace(0.01, 0.7, 70)),
    "Yukawa": ((1.201, 1.5, 2.5, 4.0), np.linspace(0.01, 0.7, 70)),
    "methane": ((196.0, 220.0, 300.0, 500.0), np.linspace(0.005, 0.3, 60)),
}
