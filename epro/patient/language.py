"""The language of the pages around a questionnaire, which can differ from that of its wording."""

from contextlib import AbstractContextManager
from functools import cache
from pathlib import Path

from django.conf import settings
from django.http import HttpRequest
from django.utils import translation
from django.utils.translation.trans_real import parse_accept_lang_header

from epro.errors import Refused
from epro.studies.languages import language_tag

LANGUAGE_COOKIE = "epro_language"


@cache
def _catalogues() -> frozenset[str]:
    files = (file for root in settings.LOCALE_PATHS for file in Path(root).glob("*/LC_MESSAGES/django.mo"))
    return frozenset(translation.to_language(file.parent.parent.name) for file in files)


def page_language(tag: str) -> str:
    """English where we have no catalogue, or Django's own would translate only the dates."""
    return next((each for each in (tag, tag.partition("-")[0]) if each in _catalogues()), "en")


def speaking(tag: str) -> AbstractContextManager[None]:
    return translation.override(page_language(tag))


def remembered_language(request: HttpRequest) -> str:
    """That of the last participant here or, failing that, the browser's own."""
    try:
        return language_tag(request.COOKIES.get(LANGUAGE_COOKIE, ""))
    except Refused:
        wanted = (
            tag.partition("-")[0]
            for tag, _ in parse_accept_lang_header(request.headers.get("Accept-Language", ""))
        )
        return next((tag for tag in wanted if tag == "en" or tag in _catalogues()), "en")
