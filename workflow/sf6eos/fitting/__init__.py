"""One fit a model, over shared constrained least squares."""
