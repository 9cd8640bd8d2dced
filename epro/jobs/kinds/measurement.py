"""A study's measurement report."""

from epro.analysis.measurement import check, describe, findings
from epro.jobs.kinds.analyses import analysis_kind

KIND = analysis_kind("measurement", check, describe, findings)
