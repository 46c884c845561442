"""A webhook's address, read once and strictly, so that the host that is checked is the host that is called."""

import re
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.utils.translation import gettext

_PLACE = r"(?P<host>[a-z0-9_-]+(?:\.[a-z0-9_-]+)*|\[[0-9a-f:]+\])(?::(?P<port>[1-9][0-9]{0,4}))?"
_ADDRESS = re.compile(rf'(?P<scheme>https?)://{_PLACE}(?P<path>/[!"$-~]*)?', re.IGNORECASE | re.ASCII)
USUAL_PORTS = {"http": 80, "https": 443}
LAST_PORT = 65535


@dataclass(frozen=True)
class Address:
    secure: bool
    host: str
    port: int
    path: str

    @classmethod
    def read(cls, url: str) -> "Address":
        match = _ADDRESS.fullmatch(url)
        if not match or int(match["port"] or 0) > LAST_PORT:
            raise ValidationError(
                gettext("Enter an address such as https://lims.example.org/hooks/, in ASCII and without a login.")
            )
        scheme = match["scheme"].lower()
        port = int(match["port"] or USUAL_PORTS[scheme])
        return cls(scheme == "https", match["host"].lower(), port, match["path"] or "/")

    @property
    def listings(self) -> list[str]:
        """The entries of the list that would allow it. One without a port allows only the usual port."""
        usual = self.port == USUAL_PORTS["https" if self.secure else "http"]
        return [self.host] * usual + [f"{self.host}:{self.port}"]


def validate_host(text: str) -> None:
    match = re.fullmatch(_PLACE, text, re.IGNORECASE | re.ASCII)
    if not match or int(match["port"] or 0) > LAST_PORT:
        raise ValidationError(gettext("Enter a host such as lims.example.org or lims.example.org:8443."))
