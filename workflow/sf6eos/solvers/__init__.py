"""Density, saturation and flash solvers for any Helmholtz model."""
