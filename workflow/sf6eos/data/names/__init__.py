"""What catalogues and naming rules say that a name stands for."""
