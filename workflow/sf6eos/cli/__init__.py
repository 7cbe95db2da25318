"""The `sf6eos` command."""
