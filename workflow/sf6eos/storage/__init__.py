"""Parquet artifacts, their metadata, and their CSV copies."""
