from typing import Any

from django.conf import settings
from django.utils import timezone

from epro.conduct.tick import tick
from epro.jobs.running import run_waiting
from epro.jobs.sweeping import sweep_jobs
from epro.management.command import EproCommand


class Command(EproCommand):
    help = "Do one round of background work: open and close windows, send reminders, and make waiting files."

    def handle(self, *args: Any, **options: Any) -> None:
        done = tick(now=timezone.now())
        self.stdout.write(f"Participants with a window opened or closed: {done.participants_advanced:,}")
        self.stdout.write(f"Messages queued: {done.queued + done.digests:,}")
        if done.handed_over:
            self.stdout.write(f"Handed to the workers: {done.handed_over:,}")
        for outcome, count in sorted(done.outcomes.items()):
            self.stdout.write(f"{outcome.label}: {count:,}")
        sweep_jobs(now=timezone.now())
        if not settings.REDIS_URL and (files := run_waiting()):
            self.stdout.write(f"Requests for files handled: {files:,}")
