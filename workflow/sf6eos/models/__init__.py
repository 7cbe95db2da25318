"""Equations only: no files, no fitting, no plots."""
