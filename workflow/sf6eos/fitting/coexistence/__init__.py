"""The fit of the coexistence curve, which gives Tc and rho_c."""
