"""Screening, and what a change of status brings about."""
