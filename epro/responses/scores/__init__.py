"""A participant's scores over time, with baseline and change."""
