"""A reader and a writer for each instance format."""
