"""Generating projects and schedules."""
