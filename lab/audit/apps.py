from django.apps import AppConfig
from django.db.models.signals import post_migrate

from lab.audit import guard


class Audit(AppConfig):
    name = "lab.audit"

    def ready(self) -> None:
        post_migrate.connect(guard.install, sender=self)
