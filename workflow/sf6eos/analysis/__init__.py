"""What a finished fit says of its data and its choices. No table depends on it."""
