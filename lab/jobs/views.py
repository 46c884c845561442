from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme

from lab.core.pages import Action
from lab.core.roles import REGISTRARS
from lab.jobs.models import Job
from lab.jobs.services import retry_job


class Retry(Action):
    roles = REGISTRARS

    def act(self) -> None:
        retry_job(self.actor, get_object_or_404(Job, pk=self.kwargs["pk"]))

    def back(self) -> str:
        page = self.request.POST.get("next", "")
        return (
            page
            if page.startswith("/") and url_has_allowed_host_and_scheme(page, allowed_hosts=None)
            else reverse("home")
        )
