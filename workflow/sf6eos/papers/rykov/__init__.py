"""Kudryavtseva, Rykov and Rykov (2013): simple scaling forms."""
