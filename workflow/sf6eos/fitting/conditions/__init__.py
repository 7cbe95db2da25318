"""What the unified equation must obey, whatever the data."""
