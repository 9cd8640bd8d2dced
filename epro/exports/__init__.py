"""Coded data for sponsors."""
