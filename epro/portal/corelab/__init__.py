"""Pages for central grading and adjudication."""
