"""Patient-reported outcomes for heart trials and clinics."""

__version__ = "0.1.0"
