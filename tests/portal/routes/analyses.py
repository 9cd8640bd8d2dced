from io import BytesIO
from uuid import uuid4

from django.contrib.auth.signals import user_logged_in
from django.core.files.storage import default_storage
from django.utils import timezone

from epro.analysis.downloads import write_bundle
from epro.analysis.findings import Findings
from epro.jobs.models import Job
from epro.studies.access import BLINDED_ROLES
from epro.studies.models import Role

ROUTES = {name: set(Role) - set(BLINDED_ROLES) for name in ["analysis", "analysis_pdf", "analysis_tables"]}


def values(study, participant):
    write_bundle(Findings(title="Change", about={}, remarks=[], sections=[]), b"%PDF", bundle := BytesIO())
    job = Job.objects.create(
        study=study,
        kind="change",
        actor_kind="staff",
        status="done",
        created_at=timezone.now(),
        path=default_storage.save(f"jobs/{uuid4()}", bundle),
        holds={"needs": {}, "participants": [], "erasable": False},
    )

    def pass_to(user, **_):
        Job.objects.filter(path=job.path).update(actor_id=user.pk)

    user_logged_in.connect(pass_to)
    return {"kind": "change", "job": job.pk, "receiver": pass_to}
