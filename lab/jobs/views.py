from django.shortcuts import get_object_or_404
from django.urls import reverse

from lab.core.pages import Action, own_address
from lab.core.roles import REGISTRARS
from lab.jobs.models import Job
from lab.jobs.services import retry_job


class Retry(Action):
    roles = REGISTRARS

    def act(self) -> None:
        retry_job(self.actor, get_object_or_404(Job, pk=self.kwargs["pk"]))

    def back(self) -> str:
        return own_address(self.request.POST.get("next", "")) or reverse("home")
