"""Calling somebody's program or function as a solver."""
