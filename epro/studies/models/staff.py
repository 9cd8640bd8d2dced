from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models
from django.utils.crypto import salted_hmac

from epro.audit.actors import Actor
from epro.audit.models import Audited
from epro.audit.sensitivity import CODED, audited
from epro.studies.models.study import Site, Study


class Staff(Audited, AbstractBaseUser):
    CHAIN = ("system", "")
    AUDITED = audited(
        email=CODED,
        name=CODED,
        is_active=CODED,
        is_administrator=CODED,
        address_confirmed=CODED,
        synthetic=CODED,
    )
    USERNAME_FIELD = "email"

    email = models.EmailField(unique=True)
    name = models.CharField(max_length=200)
    is_active = models.BooleanField(default=True)
    # Creates studies and accounts. Rights within a study come from roles alone.
    is_administrator = models.BooleanField(default=False)
    # They accepted an invitation that went by e-mail, so its sender never saw the link.
    address_confirmed = models.BooleanField(default=False)
    # One of the demo's accounts, which need no second factor.
    synthetic = models.BooleanField(default=False)
    # Raising it ends every session for good, so reactivating an account revives none.
    session_epoch = models.PositiveIntegerField(default=0)

    objects = BaseUserManager()

    def get_session_auth_hash(self) -> str:
        state = f"{self.password} {self.session_epoch}"
        return salted_hmac("epro.session", state, algorithm="sha256").hexdigest()

    @property
    def actor(self) -> Actor:
        return Actor("staff", self.pk, f"{self.name} <{self.email}>")


class Role(models.TextChoices):
    MANAGER = "manager"
    COORDINATOR = "coordinator"
    CLINICIAN = "clinician"
    MONITOR = "monitor"
    SPONSOR = "sponsor"
    INTERVIEWER = "interviewer", "Blinded interviewer"
    GRADER = "grader", "Core-lab grader"
    ADJUDICATOR = "adjudicator"


class Membership(Audited):
    """A role in a study, at one site or, with none, at all of them."""

    CHAIN = ("study", "study")
    AUDITED = audited(
        staff_id=CODED, study_id=CODED, site_id=CODED, role=CODED, sees_arm=CODED, revoked_at=CODED
    )

    staff = models.ForeignKey(Staff, models.PROTECT, related_name="memberships")
    study = models.ForeignKey(Study, models.PROTECT, related_name="memberships")
    site = models.ForeignKey(Site, models.PROTECT, null=True, blank=True, related_name="memberships")
    role = models.CharField(max_length=20, choices=Role)
    sees_arm = models.BooleanField(default=False)
    revoked_at = models.DateTimeField(null=True, blank=True)


class Invitation(Audited):
    CHAIN = ("study", "study")
    AUDITED = audited(
        study_id=CODED,
        site_id=CODED,
        email=CODED,
        role=CODED,
        sees_arm=CODED,
        invited_by_id=CODED,
        expires_at=CODED,
        emailed=CODED,
        accepted_at=CODED,
        cancelled_at=CODED,
    )

    study = models.ForeignKey(Study, models.PROTECT, related_name="invitations")
    site = models.ForeignKey(Site, models.PROTECT, null=True, blank=True, related_name="+")
    email = models.EmailField()
    role = models.CharField(max_length=20, choices=Role)
    sees_arm = models.BooleanField(default=False)
    invited_by = models.ForeignKey(Staff, models.PROTECT, null=True, blank=True, related_name="+")
    # A keyed hash of the link's secret.
    digest = models.CharField(max_length=64, unique=True)
    expires_at = models.DateTimeField()
    emailed = models.BooleanField(default=False)
    accepted_at = models.DateTimeField(null=True, blank=True)
    cancelled_at = models.DateTimeField(null=True, blank=True)


class CacheEntry(models.Model):
    """The table of Django's database cache, where every process counts sign-ins. `migrate` thus makes it."""

    cache_key = models.CharField(primary_key=True, max_length=255)
    value = models.TextField()
    expires = models.DateTimeField(db_index=True)
