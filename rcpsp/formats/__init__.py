"""Text to data and back, a module a format."""
