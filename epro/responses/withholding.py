"""Whoever gives the site's own rating must not read what the blinded interviewer was told."""

from dataclasses import replace

from epro.audit.actors import Actor
from epro.instruments.definition import Definition
from epro.responses.models import Response
from epro.responses.results import Results
from epro.studies.access import Right, rights_somewhere
from epro.studies.models import Study
from epro.studies.questionnaires import definitions_of


def is_blinded(definition: Definition) -> bool:
    return definition.respondent == "blinded_interviewer"


def blinded_definitions(study: Study) -> dict[str, Definition]:
    return {key: each for key, each in definitions_of(study).items() if is_blinded(each)}


def rights_of_person(actor: Actor, study: Study) -> set[Right]:
    """Of all their roles, at any site: a token for one role must not show what another role forbids."""
    return rights_somewhere(replace(actor, membership_id=None), study)


def rates_independently(actor: Actor, study: Study) -> bool:
    """Until the lock, after which no rating can be given or corrected."""
    return Right.RATE in rights_of_person(actor, study) and study.status != Study.Status.LOCKED


def withheld_instruments(actor: Actor, study: Study) -> set[str]:
    """Those whose answers and scores this reader must not see, nor any note that may repeat them."""
    blinded = set(blinded_definitions(study))
    return blinded if blinded and rates_independently(actor, study) else set()


def is_withheld(actor: Actor, study: Study, response: Response) -> bool:
    return is_blinded(response.definition) and rates_independently(actor, study)


def without_withheld(actor: Actor, study: Study, every: list[Results]) -> list[Results]:
    """That an interview was given stays. Its scores go."""
    if not any(is_blinded(each.definition) for each in every) or not rates_independently(actor, study):
        return every
    return [replace(each, series={}, weeks=[]) if is_blinded(each.definition) else each for each in every]
