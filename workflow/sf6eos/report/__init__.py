"""Comparisons, figures and the HTML page."""
