"""Examining somebody's solver."""
