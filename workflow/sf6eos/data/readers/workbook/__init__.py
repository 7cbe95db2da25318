"""The cells of spreadsheet files."""
