"""What the kinds about one participant share: `participant` (a code), `paper`, `identity` and `arm`."""

from datetime import datetime
from io import BytesIO

from epro.audit.actors import Actor
from epro.errors import Refused
from epro.jobs.kinds import Holds, Output, Parameters
from epro.reports.editions import Document, Edition, edition_for
from epro.studies.access import Right, participants_of
from epro.studies.models import Study


def asked_edition(actor: Actor, now: datetime, study: Study, parameters: Parameters) -> Edition:
    code = str(parameters.get("participant"))
    if not (participant := participants_of(actor, study, Right.VIEW_RECORDS).filter(code=code).first()):
        raise Refused(f"Nobody at your sites has the code {code}.")
    return edition_for(
        actor=actor,
        now=now,
        participant=participant,
        paper=str(parameters.get("paper", "")),
        with_identity=bool(parameters.get("identity", True)),
        with_arm=bool(parameters.get("arm")),
    )


def described(what: str, parameters: Parameters) -> str:
    coded = "" if parameters.get("identity", True) else ", without identity"
    return f"{what}{coded}{', with the treatment arm' if parameters.get('arm') else ''}"


def held_by(edition: Edition) -> Holds:
    participant = edition.participant
    return Holds(
        sites=(participant.site_id,),
        participants=(participant.pk,),
        identity=edition.with_identity,
        arm=edition.with_arm,
    )


def pdf_output(edition: Edition, document: Document) -> Output:
    return Output(document.name, "application/pdf", BytesIO(document.content), held_by(edition))
