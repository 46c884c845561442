from django.utils import timezone

from lab.celery import app
from lab.health.models import Pulse


@app.task
def pulse(queue: str) -> None:
    Pulse.objects.update_or_create(queue=queue, defaults={"at": timezone.now()})
