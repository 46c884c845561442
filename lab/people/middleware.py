from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from lab.core.middleware import Handler
from lab.people.models import Laboratory


def in_laboratory(get_response: Handler) -> Handler:
    """Times, and "today", are the laboratory's."""

    def middleware(request: HttpRequest) -> HttpResponse:
        laboratory = request.laboratory = Laboratory.current()  # type: ignore[attr-defined]
        with timezone.override(laboratory.zone):
            return get_response(request)

    return middleware
