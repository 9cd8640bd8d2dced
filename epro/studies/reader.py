"""What one reader may see within a record. Pages, PDFs, exports and API replies all ask this object."""

from dataclasses import dataclass, replace

from django.db.models import Case, Q, When

from epro.audit.actors import Actor
from epro.audit.sensitivity import Sensitivity
from epro.instruments.definition import Definition
from epro.studies.access import Right, rights_of_person, sites_of
from epro.studies.arms import arm_of
from epro.studies.identity import Contact, contact_of
from epro.studies.models import DetailValue, Participant, Study
from epro.studies.questionnaires import blinded_definitions, is_blinded


@dataclass(frozen=True, kw_only=True)
class Reader:
    """Every default withholds. Which records they may open at all is for `epro.studies.access` to say."""

    # Ids of sites. Typed text about a participant counts as identity.
    identity_sites: frozenset[int] = frozenset()
    arm_sites: frozenset[int] = frozenset()
    # Where they give blinded interviews, and so must know whom to call.
    interview_sites: frozenset[int] = frozenset()
    blinded_answers: bool = False
    single_grades: bool = False
    # Typed text that is about no participant, such as why the study was unlocked.
    study_text: bool = False
    # Text answers and reasons without the right to identity, as a study may allow in its exports.
    exported_text: bool = False

    def sees_identity(self, participant: Participant) -> bool:
        return participant.site_id in self.identity_sites

    def sees_arm(self, participant: Participant) -> bool:
        return participant.site_id in self.arm_sites

    def contact(self, participant: Participant, *, to_interview: bool = False) -> Contact | None:
        interviews = to_interview and participant.site_id in self.interview_sites
        return contact_of(participant) if interviews or self.sees_identity(participant) else None

    def arm(self, participant: Participant) -> str | None:
        """Empty if none is set, and None if it is withheld."""
        return arm_of(participant) if self.sees_arm(participant) else None

    def identity_column(self, detail: str) -> Case:
        """For a query on participants: their name, email or phone, or null where it is withheld."""
        return Case(When(site__in=self.identity_sites, then=f"identity__{detail}__text"))

    def identity_search(self, word: str) -> Q:
        details = [(f"identity__{each}__text__icontains", word) for each in ("name", "email", "phone")]
        holders = DetailValue.objects.filter(text__text__icontains=word).values("participant")
        return Q(site__in=self.identity_sites) & Q(*details, Q(pk__in=holders), _connector=Q.OR)

    def withholds(self, definition: Definition) -> bool:
        """Its answers and scores, its alerts, and any note that may repeat them."""
        return not self.blinded_answers and is_blinded(definition)

    def withheld_instruments(self, study: Study) -> set[str]:
        return set() if self.blinded_answers else set(blinded_definitions(study))

    def may_read(self, site_id: int | None) -> frozenset[Sensitivity]:
        """In a record of this site or, with None, of the study. ANSWER stands for a blinded one."""
        identity = site_id in self.identity_sites
        text = self.study_text if site_id is None else identity
        allowed = {
            Sensitivity.CODED: True,
            Sensitivity.IDENTITY: identity,
            Sensitivity.TEXT: text,
            Sensitivity.EXPORTABLE_TEXT: text or self.exported_text,
            Sensitivity.ARM: site_id in self.arm_sites,
            Sensitivity.ANSWER: self.blinded_answers,
            Sensitivity.GRADE: self.single_grades,
        }
        return frozenset(each for each, readable in allowed.items() if readable)

    def keeping(
        self, *, identity: bool = True, arm: bool = True, interviews: bool = True, grades: bool = True
    ) -> "Reader":
        """A copy that sees less, and never more."""
        return replace(
            self,
            identity_sites=self.identity_sites if identity else frozenset(),
            interview_sites=self.interview_sites if identity else frozenset(),
            exported_text=self.exported_text and identity,
            arm_sites=self.arm_sites if arm else frozenset(),
            blinded_answers=self.blinded_answers and interviews,
            single_grades=self.single_grades and grades,
        )


NOBODY = Reader()


def reader_of(actor: Actor, study: Study) -> Reader:
    def sites(right: Right) -> frozenset[int]:
        return frozenset(sites_of(actor, study, right).values_list("pk", flat=True))

    if not (held := rights_of_person(actor, study)) and actor.kind != "system":
        return NOBODY
    return Reader(
        identity_sites=sites(Right.SEE_IDENTITY),
        arm_sites=sites(Right.SEE_ARM),
        interview_sites=sites(Right.INTERVIEW_BLIND) if Right.INTERVIEW_BLIND in held else frozenset(),
        # The site's own rating must be independent. After the lock none can be given or corrected.
        blinded_answers=Right.RATE not in held or study.status == Study.Status.LOCKED,
        # The staff of any site know the treatment, and could tell a grader whose code is whose.
        single_grades=Right.MANAGE_PARTICIPANTS not in held,
        study_text=True,
    )
