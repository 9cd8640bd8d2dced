"""Questionnaire definitions, wording and scoring. Plain Python."""
