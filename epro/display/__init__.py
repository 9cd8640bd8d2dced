"""Scores, answers, audit entries and charts in words and pictures, for pages, PDFs and exports alike."""
