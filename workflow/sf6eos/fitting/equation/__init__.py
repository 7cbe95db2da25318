"""The fit of the unified equation, which gives the tables."""
