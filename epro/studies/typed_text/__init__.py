"""Finding participants in what staff type, and redacting it."""
