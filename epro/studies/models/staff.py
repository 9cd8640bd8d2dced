from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models

from epro.audit.actors import Actor
from epro.audit.models import Audited
from epro.studies.models.study import Site, Study


class Staff(Audited, AbstractBaseUser):
    CHAIN = ("system", "")
    AUDITED = ("email", "name", "is_active", "is_administrator")
    USERNAME_FIELD = "email"

    email = models.EmailField(unique=True)
    name = models.CharField(max_length=200)
    is_active = models.BooleanField(default=True)
    # Creates studies and accounts. Rights within a study come from roles alone.
    is_administrator = models.BooleanField(default=False)

    objects = BaseUserManager()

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
    AUDITED = ("staff_id", "study_id", "site_id", "role", "sees_arm", "revoked_at")

    staff = models.ForeignKey(Staff, models.PROTECT, related_name="memberships")
    study = models.ForeignKey(Study, models.PROTECT, related_name="memberships")
    site = models.ForeignKey(Site, models.PROTECT, null=True, blank=True, related_name="memberships")
    role = models.CharField(max_length=20, choices=Role)
    sees_arm = models.BooleanField(default=False)
    revoked_at = models.DateTimeField(null=True, blank=True)
