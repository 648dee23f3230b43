"""Instances: their formats, names and published bounds, and finding them."""
