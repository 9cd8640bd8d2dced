"""Central grading of blinded NYHA interviews."""
