"""The working copy of a protocol, in which edits collect until they can be adopted."""

from collections.abc import Callable
from datetime import datetime
from typing import get_args

from epro.audit.actors import Actor
from epro.audit.trail import Trail
from epro.errors import Refused
from epro.instruments.catalogue import builtin_definition, builtin_ids
from epro.instruments.definition import Definition
from epro.schedule.breaches import breaches
from epro.schedule.details import LONGEST_KEY
from epro.schedule.editing import Listed, Section, keys_in, new_key, parts_of, with_rules_only_for
from epro.schedule.flaws import new_flaws
from epro.schedule.protocol import Protocol
from epro.studies.changes import changing_study
from epro.studies.models import ProtocolDraft, Study
from epro.studies.protocol_in_use import conflicts
from epro.studies.questionnaires import adopt_builtins, definitions_of


def working_copy(study: Study) -> Protocol:
    document = ProtocolDraft.objects.filter(study=study).values_list("document", flat=True).first()
    return Protocol.model_validate_json(document) if document else study.protocol


def definitions_for(study: Study, protocol: Protocol) -> dict[str, Definition]:
    """The study's questionnaires, and the built-in ones that `protocol` would bring in."""
    own = definitions_of(study)
    return own | {each: builtin_definition(each) for each in protocol.instruments if each not in own}


def definitions_on_offer(study: Study) -> dict[str, Definition]:
    own = definitions_of(study)
    return own | {each: builtin_definition(each) for each in builtin_ids() if each not in own}


def keys_ever_used(study: Study) -> set[str]:
    """A new part must not inherit the bookings, answers or alerts of one that was removed."""
    protocols = [working_copy(study), *(version.protocol for version in study.protocol_versions.all())]
    return {key for protocol in protocols for key in keys_in(protocol)}


def key_for(study: Study, section: Listed, name: str) -> str:
    """For a part that is being added. One that comes back under its old name finds its answers again."""
    present = _names_by_key(working_copy(study))
    for (was_in, key), old in reversed(_last_names(study).items()):
        if was_in == section and (was_in, key) not in present and _plain(old) == _plain(name):
            return key
    # A detail's key has to leave room for a number after it.
    return new_key(name, keys_ever_used(study), LONGEST_KEY - 3 if section == "details" else LONGEST_KEY)


def _plain(name: str) -> str:
    return "".join(name.casefold().split())


def _last_names(study: Study) -> dict[tuple[Section, str], str]:
    """Of every part that was ever adopted, with those adopted most recently at the end."""
    names: dict[tuple[Section, str], str] = {}
    for version in study.protocol_versions.order_by("number"):
        own = _names_by_key(version.protocol)
        names = {place: name for place, name in names.items() if place not in own} | own
    return names


def obstacles(study: Study, protocol: Protocol) -> list[str]:
    """What keeps `protocol` from being adopted."""
    definitions = definitions_for(study, protocol)
    flaws = new_flaws(protocol, study.protocol, definitions=definitions)
    return breaches(protocol, definitions) + flaws + conflicts(study, protocol)


def _keys_taken_over(study: Study, before: Protocol, protocol: Protocol) -> list[str]:
    """Bookings and forms are stored by key. A removed part may come back, but only under its own name."""
    present = _names_by_key(before) | _names_by_key(study.protocol)
    added = {place: name for place, name in _names_by_key(protocol).items() if place not in present}
    removed = _last_names(study) if added else {}
    return [
        f"The key “{key}” belonged to “{old}”, which was removed. Give “{name}” a key of its own."
        for (section, key), name in added.items()
        if _plain(old := removed.get((section, key), name)) != _plain(name)
    ]


def _names_by_key(protocol: Protocol) -> dict[tuple[Section, str], str]:
    return {
        (section, key): part.name
        for section in get_args(Section)
        for key, part in parts_of(protocol, section).items()
    }


def edited_copy(study: Study, edit: Callable[[Protocol], Protocol]) -> Protocol:
    """The working copy as `edit` would leave it. Refuses what cannot be saved, and stores nothing."""
    before = working_copy(study)
    protocol = edit(before)
    definitions = definitions_for(study, protocol)
    protocol = with_rules_only_for(protocol, definitions)
    if flaws := new_flaws(protocol, before, study.protocol, definitions=definitions):
        raise Refused(" ".join(flaws))
    if taken := _keys_taken_over(study, before, protocol):
        raise Refused(" ".join(taken))
    if found := conflicts(study, protocol):
        # One that arose after its edit was saved stops the amendment, but not other edits.
        known = conflicts(study, before)
        if added := [each for each in found if each not in known]:
            raise Refused(" ".join(added))
    return protocol


def edit_protocol(*, actor: Actor, now: datetime, study: Study, edit: Callable[[Protocol], Protocol]) -> None:
    """`edit` is given the copy as it is under the study's lock, so edits to different parts all survive.

    A draft study has no participants, so a copy with no breach becomes its protocol at once.
    """
    with changing_study(study, actor=actor, now=now) as trail:
        protocol = edited_copy(study, edit)
        version = study.protocol_version
        if version and study.status == Study.Status.DRAFT and not obstacles(study, protocol):
            adopt_builtins(trail, study, protocol.instruments)
            trail.change("protocol.edited", version, document=protocol.model_dump_json())
        store_working_copy(trail, study, protocol, "protocol.working_copy_saved")


def discard_working_copy(*, actor: Actor, now: datetime, study: Study) -> None:
    with changing_study(study, actor=actor, now=now) as trail:
        store_working_copy(trail, study, study.protocol, "protocol.working_copy_discarded")


def store_working_copy(trail: Trail, study: Study, protocol: Protocol, action: str) -> None:
    document = "" if protocol == study.protocol else protocol.model_dump_json()
    if draft := ProtocolDraft.objects.filter(study=study).first():
        trail.change(action, draft, document=document)
    elif document:
        trail.add(action, ProtocolDraft(study=study, document=document))
