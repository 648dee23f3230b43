"""Readers that turn text into records. They know no project."""
