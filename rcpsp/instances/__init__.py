"""Instances: their file formats, fetching them, and resolving a name to one."""
