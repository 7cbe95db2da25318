"""One package a paper, with its model, fit, claims and chapter. No table depends on them."""
