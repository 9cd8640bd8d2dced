from uuid import uuid4

from django.contrib.auth.signals import user_logged_in
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.utils import timezone

from epro.jobs.models import Job
from epro.studies.models import Role

# Each person reaches only their own files, which tests/jobs proves.
ROUTES = {name: set(Role) for name in ["files", "job", "job_progress", "job_download", "job_cancel"]}


def values(study, participant):
    path = default_storage.save(f"jobs/{uuid4()}", ContentFile(b"nothing"))
    job = Job.objects.create(
        study=study,
        actor_kind="staff",
        status="done",
        created_at=timezone.now(),
        path=path,
        holds={"needs": {}, "participants": [], "erasable": False},
    )

    def give_it_to_whoever_signs_in(user, **_):
        Job.objects.filter(path=path).update(actor_id=user.pk)

    # The signal holds it weakly, so it lasts as long as these values do.
    user_logged_in.connect(give_it_to_whoever_signs_in)
    return {"job": job.pk, "receiver": give_it_to_whoever_signs_in}
