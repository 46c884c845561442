from django.http import HttpRequest, HttpResponse, JsonResponse

from lab.core.middleware import Handler
from lab.health.probes import HEALTH, READINESS, outcomes

ROUTES = {"/health/": HEALTH, "/ready/": READINESS}


def answer_probes(get_response: Handler) -> Handler:
    """Stands first: a monitor comes by plain HTTP, under any host name, and also when the database is away."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.path not in ROUTES:
            return get_response(request)
        found = outcomes(ROUTES[request.path])
        return JsonResponse(found, status=200 if all(found.values()) else 503, headers={"Cache-Control": "no-store"})

    return middleware
