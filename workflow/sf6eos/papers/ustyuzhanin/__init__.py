"""Ustyuzhanin et al. (2023): the coexistence curve of SF6, and its complexes."""
