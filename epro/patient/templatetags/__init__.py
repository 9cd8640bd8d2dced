"""Template filters for the patient pages."""
