"""A run's config: its typed records, defaults and checks."""
