"""Patient-reported outcomes for heart trials and clinics."""

from epro import moved_modules

__version__ = "0.1.0"

moved_modules.install()
