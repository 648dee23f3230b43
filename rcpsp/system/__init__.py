"""Processes, threads and atomic files."""
