"""The Celery application: `celery -A config worker` and `celery -A config beat`."""

from celery import Celery
from django.conf import settings

from config.startup import load_settings

load_settings()

app = Celery("epro", include=["epro.conduct.tasks", "epro.jobs.tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")


@app.on_after_configure.connect
def _require_redis(**_: object) -> None:
    """Without Redis, a worker would wait for ever for tasks that no one can send it."""
    if not settings.REDIS_URL:
        raise SystemExit("epro: Celery needs REDIS_URL. Without Redis, `epro serve` does its work.")
