"""Assessments, answers and scores."""
