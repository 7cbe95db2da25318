"""How each value moves a fit, for `sf6eos why`."""
