"""The limit on the rate of API calls. Each web process counts for itself, so that counting costs no write."""

import threading
from time import monotonic
from typing import Any

from django.conf import settings
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

MINUTE = 60

_lock = threading.Lock()
spent: dict[tuple[Any, Any], tuple[float, float]] = {}
"""By person and token: the calls not yet earned back, and when that was so."""


class Rate(BaseThrottle):
    """A minute's calls may come at once; they are earned back evenly."""

    def allow_request(self, request: Request, view: Any) -> bool:
        most, now = settings.API_CALLS_A_MINUTE, monotonic()
        if most <= 0:
            return True
        caller = (request.user.pk, getattr(request.auth, "pk", None))
        with _lock:
            calls, then = spent.get(caller, (0.0, now))
            calls = max(0.0, calls - (now - then) * most / MINUTE)
            self.seconds = (calls + 1 - most) * MINUTE / most
            spent[caller] = (calls if self.seconds > 0 else calls + 1, now)
        return self.seconds <= 0

    def wait(self) -> float:
        return self.seconds
