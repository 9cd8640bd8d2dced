"""Diary answers that raise alerts."""

from django.utils import timezone

from epro.responses.entry.answering import save_answers
from tests.support.builders import open_form


def answer_diary(participant, now=None, **answers):
    """Saves the answers and does not send the form."""
    now = now or timezone.now()
    diary = open_form(participant, "hcmsq-v2", now)
    return save_answers(actor=participant.actor, now=now, assessment=diary, answers=answers).response
