"""Long work in the background: exports and PDFs, with progress and a file to fetch."""
