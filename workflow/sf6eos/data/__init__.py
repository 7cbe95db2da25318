"""Ledger, file readers, units and Parquet artifacts. Knows no model."""
