"""The rules behind conduct/events.py, and a patient's own report of an event."""
