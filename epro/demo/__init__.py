"""Synthetic studies to try the product with."""
