"""Entering and storing answers, in every mode."""
