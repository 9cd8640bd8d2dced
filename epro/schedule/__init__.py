"""Protocols and windows. Plain Python."""
