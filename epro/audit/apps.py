from django.apps import AppConfig
from django.core import checks


class AuditConfig(AppConfig):
    name = "epro.audit"

    def ready(self) -> None:
        from epro.audit.system_checks import check_audited_models

        checks.register(check_audited_models, checks.Tags.models)
