"""The HTML pages and the pictures."""
