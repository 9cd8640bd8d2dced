"""Settings, routes and process entry points."""

import os

# Our matrices are small, so more threads only spin, and take the cores from patients.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
