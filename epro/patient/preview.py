"""The patient's pages for a wording pack, shown to staff. Nothing here writes."""

from collections.abc import Callable
from typing import Any
from zoneinfo import ZoneInfo

from django.http import Http404, HttpRequest, HttpResponse
from django.utils import timezone

from epro.patient.language import speaking
from epro.patient.pages import page
from epro.patient.presenting import form_texts, item_texts
from epro.studies.models import WordingPack


def preview_page(
    request: HttpRequest,
    *,
    pack: WordingPack,
    key: str | None,
    url_of: Callable[[str | None], str],
    exit_url: str,
) -> HttpResponse:
    """The instructions (`key` None) or one item. Every item is shown in turn, whatever its branching."""
    definition = pack.questionnaire.definition
    keys: list[str | None] = [None, *(item.key for item in definition.items)]
    if key not in keys:
        raise Http404
    number = keys.index(key)
    study = pack.questionnaire.study
    site = study.sites.order_by("code").first()
    now = timezone.now().astimezone(ZoneInfo(site.time_zone if site else "UTC"))
    next_url = url_of(keys[number + 1]) if key != keys[-1] else exit_url
    context: dict[str, Any] = {
        "pack": pack,
        "reads": pack.language,
        "site": site,
        "preview": {"exit_url": exit_url, "next_url": next_url},
    }
    with speaking(pack.language):
        if key is None:
            return page(
                request,
                None,
                "start",
                resume_url=next_url,
                **context,
                **form_texts(definition, now, study.protocol),
            )
        context |= {"number": number, "total": len(definition.items), "back_url": url_of(keys[number - 1])}
        return page(
            request,
            None,
            "question",
            **context,
            **item_texts(pack.wording, definition.item(key), now, protocol=study.protocol),
        )
