"""A study that has a questionnaire in one more language."""

from epro.studies.questionnaires import current_pack


def add_pack(study, instrument, language):
    """Approved, and with the English words."""
    pack = current_pack(study, instrument, "en")
    pack.pk, pack.language = None, language
    pack.save(force_insert=True)
