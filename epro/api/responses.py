"""A response as the API gives it: whole, as it now stands, and with no identity."""

from collections import defaultdict
from collections.abc import Container
from datetime import date, datetime
from typing import Any

from django.db.models import Prefetch
from pydantic import BaseModel, Field

from epro.exports.scope import ERASED, WITHHELD
from epro.responses import models
from epro.studies.codes import former_codes
from epro.studies.models import Study, Transfer, WordingPack
from epro.studies.reader import NOBODY, Reader
from epro.studies.site_history import site_on

_OF_A_RESPONSE = (
    *("id", "status", "instrument", "mode", "time_zone"),
    *("answered_on", "answered_at", "entered_at", "corrected_at", "closed_without_send"),
)
_TRANSFERS = Prefetch("participant__transfers", Transfer.objects.select_related("from_site"))


class Answer(BaseModel):
    item: str
    status: str = Field(description="given, declined, blank, or skipped by branching.")
    value: int | None = Field(description="The code or number that was chosen.")
    counts_as: int | None = Field(description="Null for a code that is not a number, such as “did not try”.")
    text: str = Field(description="“withheld” unless the study exports free text, or “erased”.")
    corrected: bool


class Score(BaseModel):
    name: str
    value: float | None
    why_empty: str
    imputed: bool
    missing_rule: str


class Response(BaseModel):
    id: int
    participant: str
    site: str = Field(description="Where it was given, which a transfer does not change.")
    status: str = Field(
        description="completed or partial. Any other (voided, expired, draft) means that the response no "
        "longer counts, and comes with no answers or scores."
    )
    instrument: str
    definition_version: int
    language: str
    wording_version: int
    stand_in_wording: bool
    kind: str = Field(description="visit, diary, repeat or unscheduled.")
    visit: str = Field(description="The visit's key, if it belongs to one.")
    mode: str
    time_zone: str
    answered_on: date = Field(description="The local date that it counts for.")
    answered_at: datetime | None
    entered_at: datetime | None
    corrected_at: datetime | None
    closed_without_send: bool = Field(
        default=False,
        description="It had every answer when its window closed, and counts although Send was never pressed. "
        "`answered_at` is then the time of its last answer, and `entered_at` is when it was closed.",
    )
    answers: list[Answer] = Field(description="Every item or, for a partial response, those reached.")
    scores: list[Score] = Field(description="Empty for a partial response.")
    withheld: bool = Field(
        description="A blinded interview has no answers or scores for a token whose owner rates participants."
    )
    former_codes: list[str] = Field(
        default=[],
        description="The participant's corrected codes, oldest first. Another may have one of them now.",
    )


def responses_for(reader: Reader, study: Study, ids: list[int]) -> list[dict[str, Any]]:
    """In the order given. Call it inside a snapshot, so that answers and scores agree."""
    return coded_responses(study, ids, withheld=reader.withheld_instruments(study))


def coded_responses(
    study: Study, ids: list[int], *, withheld: Container[str] | None = None
) -> list[dict[str, Any]]:
    """Unless told which instruments are withheld, it withholds every blinded interview."""
    withheld = NOBODY.withheld_instruments(study) if withheld is None else withheld
    rows = models.Response.objects.select_related("participant__site", "assessment")
    responses = rows.prefetch_related("participant__former_codes", _TRANSFERS).in_bulk(ids)
    packs = WordingPack.objects.select_related("questionnaire").in_bulk(
        {each.pack_id for each in responses.values()}
    )
    finished = [
        pk
        for pk, each in responses.items()
        if each.status in models.Response.FINISHED and each.instrument not in withheld
    ]
    answers = _answers(study, finished)
    scores: dict[int, list[dict[str, Any]]] = defaultdict(list)
    current = models.Score.objects.filter(response__in=finished, replaced_at=None).order_by("pk")
    for row in current.values("response_id", *Score.model_fields):
        scores[row["response_id"]].append(row)
    return [
        _coded(responses[pk], packs[responses[pk].pack_id], answers[pk], scores[pk])
        | {"withheld": responses[pk].instrument in withheld}
        for pk in ids
    ]


def _answers(study: Study, ids: list[int]) -> dict[int, dict[str, dict[str, Any]]]:
    rows = models.Answer.objects.filter(response__in=ids, replaced_at=None).values_list(
        "response_id", "item", "status", "value", "correction_id", "text__text", "text__erased_at"
    )
    free_text = study.protocol.export_free_text
    answers: dict[int, dict[str, dict[str, Any]]] = defaultdict(dict)
    for response_id, item, status, value, correction_id, text, erased_at in rows:
        answers[response_id][item] = {
            "item": item,
            "status": status,
            "value": value,
            "text": "" if text is None else WITHHELD if not free_text else ERASED if erased_at else text,
            "corrected": correction_id is not None,
        }
    return answers


def _given_at(response: models.Response) -> str:
    participant = response.participant
    transfers = participant.transfers.all()
    sites = {site.pk: site.code for site in (participant.site, *(each.from_site for each in transfers))}
    return sites[site_on(participant, transfers, response.answered_on, response.started_at)]


def _coded(
    response: models.Response,
    pack: WordingPack,
    stored: dict[str, dict[str, Any]],
    scores: list[dict[str, Any]],
) -> dict[str, Any]:
    definition = pack.questionnaire.definition
    # Branching was never settled for a form that was not sent.
    unsettled = models.Answer.Status.SKIPPED if response.status == models.Response.Status.PARTIAL else None
    return {name: getattr(response, name) for name in _OF_A_RESPONSE} | {
        "participant": response.participant.code,
        "former_codes": former_codes(response.participant),
        "site": _given_at(response),
        "definition_version": definition.version,
        "language": pack.language,
        "wording_version": pack.version,
        "stand_in_wording": pack.stand_in,
        "kind": response.assessment.kind,
        "visit": response.assessment.visit,
        "answers": [
            row | {"counts_as": None if row["value"] is None else item.counts_as(row["value"])}
            for item in definition.items
            if (row := stored.get(item.key)) and row["status"] != unsettled
        ],
        "scores": scores,
    }
