"""The patient pages."""
