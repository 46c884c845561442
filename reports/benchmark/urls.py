import json

from django.http import HttpRequest, JsonResponse
from django.urls import path

import lab.urls
from lab.people.models import Customer


def minimal_write(request: HttpRequest, pk: int) -> JsonResponse:
    """One UPDATE of one row, behind the same middleware and login as every page."""
    return JsonResponse({"written": Customer.objects.filter(pk=pk).update(contacts=json.loads(request.body)["text"])})


urlpatterns = [path("minimal-write/<int:pk>/", minimal_write, name="minimal-write"), *lab.urls.urlpatterns]
