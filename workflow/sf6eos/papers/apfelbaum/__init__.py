"""Apfelbaum and Vorob'ev (2021): a virial series built on the Zeno line."""
