"""A study's change report."""

from epro.analysis.change import check, describe, findings
from epro.jobs.kinds.analyses import analysis_kind

KIND = analysis_kind("change", check, describe, findings)
