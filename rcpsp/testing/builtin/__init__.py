"""Examining our own solvers."""
