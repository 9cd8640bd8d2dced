from epro.corelab.models.grading import (
    CLASSES,
    DEFAULT_GRADERS,
    DealtRoster,
    FinalClass,
    GradingCase,
    GradingPlan,
    Reading,
    standing,
)

__all__ = [
    "CLASSES",
    "DEFAULT_GRADERS",
    "DealtRoster",
    "FinalClass",
    "GradingCase",
    "GradingPlan",
    "Reading",
    "standing",
]
