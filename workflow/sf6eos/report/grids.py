"""The states on which the references and the models are compared."""

import numpy as np

# The critical region: |T/Tc - 1| and |rho/rho_c - 1| below these.
CRITICAL_TAU, CRITICAL_D = 0.05, 0.5

MAP_T, MAP_P = np.linspace(224, 625, 90), np.geomspace(1e4, 1.5e8, 70)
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
