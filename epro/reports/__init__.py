"""Score reports for clinicians."""
