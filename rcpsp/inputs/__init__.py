"""Anybody's bytes as text: folders, archives, encodings and limits."""
