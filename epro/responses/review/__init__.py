"""What staff do to a finished response: review, query, correct, void and sign."""
