"""What an audited field holds, which decides who may read it in the trail."""

from collections.abc import Mapping
from enum import Enum, auto


class Sensitivity(Enum):
    CODED = auto()  # for every reader of the record
    IDENTITY = auto()  # for site staff, and never exported
    TEXT = auto()  # typed, so it counts as identity unless it is about the study as a whole
    EXPORTABLE_TEXT = auto()  # the same, but a study may choose to export it
    ARM = auto()
    ANSWER = auto()  # an answer, or what follows from one: a blinded interview's is withheld from raters
    GRADE = auto()  # a single grade, or a code under which an interview is graded
    SECRET = auto()  # for nobody


CODED, IDENTITY, TEXT, EXPORTABLE_TEXT, ARM, ANSWER, GRADE, SECRET = Sensitivity


class AuditedFields(tuple[str, ...]):
    """The names of a model's audited fields, in order, with the sensitivity of each."""

    sensitivities: Mapping[str, Sensitivity]


def audited(**fields: Sensitivity) -> AuditedFields:
    """The value of a model's `AUDITED`. Give a relation as `name_id`."""
    names = AuditedFields(fields)
    names.sensitivities = fields
    return names
