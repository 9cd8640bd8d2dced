"""Actions that span the record."""
