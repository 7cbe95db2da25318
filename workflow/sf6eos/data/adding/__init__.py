"""From files, folders and archives into a project."""
