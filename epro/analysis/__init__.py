"""A study's measurement and change reports."""
