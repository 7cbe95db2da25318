"""How much each value counts: a linear mixed model, with heavy tails, that both fits use."""
