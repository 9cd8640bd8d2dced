"""Pages for the measurement, change and agreement reports."""
