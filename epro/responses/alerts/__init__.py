"""Raising alerts from answers and scores."""
