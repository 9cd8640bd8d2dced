"""Pages for asking for exports and PDF reports, and for fetching the files."""
