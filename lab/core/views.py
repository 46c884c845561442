"""Error pages, and the API's browsable page."""

import sys
from typing import Any

from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils.translation import gettext
from django.views.generic import TemplateView

from lab.core.middleware import POLICY
from lab.core.pages import Page
from lab.core.storage import DISK_FULL, is_disk_full


def error_page(request: HttpRequest, status: int, title: str, message: str) -> HttpResponse:
    if request.path.startswith("/api/") or request.headers.get("Accept") == "application/json":
        return JsonResponse({"errors": [{"path": "", "message": message}]}, status=status)
    context = {"title": title, "message": message}
    if status >= 500 or status == 400:
        # These may be raised before there is a user, or because the database is away.
        return HttpResponse(render_to_string("errors/error.html", context), status=status)
    return render(request, "errors/error.html", context, status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if isinstance(exception, RequestDataTooBig):
        return error_page(request, 413, gettext("Too much data"), gettext("The request is larger than 10 MB."))
    message = gettext("The request cannot be read, or the server does not answer to this host name (SPURLAB_HOSTS).")
    return error_page(request, 400, gettext("Bad request"), message)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return error_page(request, 403, gettext("Not allowed"), str(exception) or gettext("Your role does not allow this."))


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    message = gettext("The form is out of date. Go back, reload the page and send it again.")
    return error_page(request, 403, gettext("Not allowed"), message)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    return error_page(request, 404, gettext("Not found"), gettext("There is nothing at this address."))


def server_error(request: HttpRequest) -> HttpResponse:
    if is_disk_full(sys.exception()):
        return error_page(request, 507, gettext("The disk is full"), gettext(DISK_FULL))
    message = gettext("The last action was not saved. Try again; the cause is in the server's log.")
    return error_page(request, 500, gettext("Something went wrong"), message)


class ApiDocs(Page, TemplateView):
    template_name = "core/api_docs.html"

    def render_to_response(self, context: dict[str, Any], **kwargs: Any) -> HttpResponse:
        # Swagger UI styles its elements inline.
        headers = {"Content-Security-Policy": f"{POLICY}; style-src 'self' 'unsafe-inline'"}
        return super().render_to_response(context, headers=headers, **kwargs)
