"""Gas compartments: what a reading implies, and how fast one leaks. No fit imports this."""
