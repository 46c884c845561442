from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

Handler = Callable[[HttpRequest], HttpResponse]

POLICY = (
    "default-src 'self'; img-src 'self' data:; object-src 'self'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'self'"
)


def protect(get_response: Handler) -> Handler:
    """Pages load nothing from elsewhere and run no inline script, and nothing of the laboratory's is cached."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.setdefault("Content-Security-Policy", POLICY)
        response.setdefault("Cache-Control", "private, no-store")
        return response

    return middleware
