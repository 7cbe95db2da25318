"""The printed results of each paper, recomputed."""
