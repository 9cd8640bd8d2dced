"""Participants and past responses from a sheet."""
