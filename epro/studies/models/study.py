from functools import lru_cache

from django.core.validators import RegexValidator
from django.db import models

from epro.audit.models import Audited
from epro.audit.sensitivity import CODED, audited
from epro.schedule.protocol import Protocol

# Codes become file names and parts of addresses.
valid_code = RegexValidator(
    r"^[A-Za-z0-9][A-Za-z0-9_-]*\Z", "Use letters, digits, - and _, starting with a letter or digit."
)


class Study(Audited):
    class Status(models.TextChoices):
        DRAFT = "draft"
        LIVE = "live"
        LOCKED = "locked"

    CHAIN = ("study", "pk")
    AUDITED = audited(
        code=CODED,
        name=CODED,
        status=CODED,
        synthetic=CODED,
        stand_in_accepted=CODED,
        protocol_version_id=CODED,
    )

    code = models.CharField(max_length=20, unique=True, validators=[valid_code])
    name = models.CharField(max_length=200)
    status = models.CharField(max_length=10, choices=Status, default=Status.DRAFT)
    synthetic = models.BooleanField(default=False)
    stand_in_accepted = models.BooleanField(default=False)
    protocol_version = models.ForeignKey(
        "ProtocolVersion", models.PROTECT, null=True, blank=True, related_name="+"
    )

    @property
    def protocol(self) -> Protocol:
        return self.protocol_version.protocol if self.protocol_version else Protocol()


@lru_cache(maxsize=256)
def _parse(document: str) -> Protocol:
    return Protocol.model_validate_json(document)


class ProtocolVersion(Audited):
    CHAIN = ("study", "study")
    AUDITED = audited(study_id=CODED, number=CODED, document=CODED, created_at=CODED)

    study = models.ForeignKey(Study, models.PROTECT, related_name="protocol_versions")
    number = models.PositiveIntegerField()
    document = models.TextField()
    created_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["study", "number"], name="one_protocol_per_number")]

    @property
    def protocol(self) -> Protocol:
        return _parse(self.document)


class Site(Audited):
    CHAIN = ("study", "study")
    AUDITED = audited(
        study_id=CODED,
        code=CODED,
        name=CODED,
        country=CODED,
        time_zone=CODED,
        phone=CODED,
        emergency_number=CODED,
        closed_on=CODED,
        removed_at=CODED,
    )

    study = models.ForeignKey(Study, models.PROTECT, related_name="sites")
    code = models.CharField(max_length=10, validators=[valid_code])
    name = models.CharField(max_length=200)
    country = models.CharField(
        max_length=3,
        blank=True,
        validators=[RegexValidator(r"^[A-Z]{3}\Z", "Use the three-letter ISO code, such as GBR.")],
    )
    time_zone = models.CharField(max_length=64)
    phone = models.CharField(max_length=40)
    emergency_number = models.CharField(max_length=20)
    closed_on = models.DateField(null=True, blank=True)
    # Only a site that never had a participant can be removed. Its row stays, for the audit trail.
    removed_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["code"]
        constraints = [models.UniqueConstraint(fields=["study", "code"], name="one_site_per_code")]

    def __str__(self) -> str:
        return f"{self.code} {self.name}"
