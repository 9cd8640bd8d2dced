from datetime import timedelta

from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.conduct.transfers import transfer
from epro.studies.models import Role
from tests.support.builders import complete_form, make_participant, make_staff
from tests.support.roles import READERS, SITE

ROUTES = {
    **dict.fromkeys(["transfer", "correct_site", "correct_code", "undo_transfer"], SITE),
    **dict.fromkeys(["departures", "departure", "kept_response", "kept_archive"], READERS),
    **{name: {Role.MANAGER} for name in ("close_site", "reopen_site", "remove_site")},
    # For administrators, whatever their roles.
    **{name: set() for name in ("correct_name", "propose_email", "withdraw_email")},
}


def values(study, participant):
    now, yesterday = timezone.now(), timezone.now() - timedelta(days=1)
    leaver = make_participant(study, code="LEAVER", now=yesterday)
    response, site = complete_form(leaver, "mlhfq", now=yesterday), study.sites.get(code="02")
    move = transfer(actor=SYSTEM, now=now, participant=leaver, site=site, on=now.date(), reason="Moved")
    account = make_staff(study, Role.MONITOR).pk
    return {"transfer": move.pk, "kept": response.pk, "site": participant.site_id, "account": account}
