"""The AdminData element: whoever and whatever the clinical data refers to. No address is written."""

from dataclasses import dataclass, field

from epro.exports.odm import names
from epro.exports.odm.elements import Element, add
from epro.exports.scope import Scope
from epro.studies.models import Site

_LEGAL_REASON = "The signer was signed in, and gave their password again to sign."


@dataclass
class Admin:
    users: dict[str, str] = field(default_factory=dict)
    meanings: dict[str, str] = field(default_factory=dict)
    # By id, with any that a participant came from.
    sites: dict[int, Site] = field(default_factory=dict)

    def location(self, site: Site) -> str:
        self.sites[site.pk] = site
        return names.location_oid(site)

    def user(self, kind: str, key: object, name: str) -> str:
        oid = f"U.{kind}.{key}"
        self.users[oid] = name
        return oid

    def signature(self, meaning: str) -> str:
        return self.meanings.setdefault(meaning, f"SD.{len(self.meanings) + 1}")

    def element(self, scope: Scope) -> Element:
        study = names.study_oid(scope.study)
        admin = add(None, "AdminData", StudyOID=study)
        for oid, name in sorted(self.users.items()):
            # ODM has no type for a patient, and one member of staff can hold several roles.
            user = add(admin, "User", OID=oid, UserType=None if oid.startswith("U.staff.") else "Other")
            add(user, "DisplayName", name)
        began = min(
            (pack.created_at for pack in scope.packs.values()),
            default=scope.cut,
        ).date()
        for site in sorted((scope.sites | self.sites).values(), key=lambda site: site.code):
            location = add(
                admin, "Location", OID=names.location_oid(site), Name=site.name, LocationType="Site"
            )
            add(
                location,
                "MetaDataVersionRef",
                StudyOID=study,
                MetaDataVersionOID=names.METADATA,
                EffectiveDate=began,
            )
        for meaning, oid in self.meanings.items():
            definition = add(admin, "SignatureDef", OID=oid, Methodology="Electronic")
            add(definition, "Meaning", meaning)
            add(definition, "LegalReason", _LEGAL_REASON)
        return admin
