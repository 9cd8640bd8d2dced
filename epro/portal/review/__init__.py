"""Pages for checking the data: responses, corrections, queries, signatures and the audit trail."""
