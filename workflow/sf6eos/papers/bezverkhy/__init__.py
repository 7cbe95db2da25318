"""Bezverkhy et al. (2012): a combined thermal equation of SF6."""
