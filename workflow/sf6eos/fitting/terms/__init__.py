"""The search for the regular terms."""
