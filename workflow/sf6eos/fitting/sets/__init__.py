"""Judging the measured sets, and the fits without them."""
