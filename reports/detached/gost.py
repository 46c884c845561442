"""Reading a detached signature, and checking it with OpenSSL's ГОСТ engine."""

import base64
import re
import subprocess
import tempfile
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from asn1crypto import cms
from django.core.exceptions import ValidationError
from django.db.models import TextChoices
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lab.people.signing.trust import MALFORMED, name_of

OPENSSL = "openssl"
ENGINE = "gost"
STREEBOG = ("1.2.643.7.1.1.2.2", "1.2.643.7.1.1.2.3")
GOST_2012 = ("1.2.643.7.1.1.1.", "1.2.643.7.1.1.3.")
SECONDS = 30


class Standing(TextChoices):
    VALID = "valid", _("Matches the PDF, and its certificate is trusted")
    UNTRUSTED = "untrusted", _("Matches the PDF, but its certificate is not trusted or was not valid")
    MISMATCH = "mismatch", _("Does not match the PDF")
    UNCHECKED = "unchecked", _("Unchecked: OpenSSL's ГОСТ engine is not available")


def as_der(content: bytes) -> bytes:
    """Base64 of a CMS starts with "M", never with the "0" of DER."""
    if content.startswith(b"0"):
        return content
    text = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    return base64.b64decode(re.sub(r"-----[^-]*-----|\s", "", text), validate=True)


def signer_of(content: bytes) -> str:
    """The names in its certificates. Raises `ValidationError` unless it is a detached ГОСТ signature."""
    try:
        signed = cms.ContentInfo.load(as_der(content))["content"]
        signers = list(signed["signer_infos"])
        if not signers or not all(map(_is_gost, signers)):
            raise ValidationError(gettext("This signature is not made under ГОСТ Р 34.10-2012."))
        if signed["encap_content_info"]["content"].native is not None:
            raise ValidationError(gettext("This file has the document inside it. A detached signature is needed."))
        certificates = [item.chosen for item in signed["certificates"]]
        names = [name_of(item) for item in certificates if any(_belongs(item, signer["sid"]) for signer in signers)]
    except MALFORMED:
        raise ValidationError(gettext("This is not a CMS signature in DER or Base64.")) from None
    if not names:
        raise ValidationError(gettext("The signature lacks its signer's certificate."))
    return "; ".join(names)[:200]


def _is_gost(signer: cms.SignerInfo) -> bool:
    digest, signature = (signer[key]["algorithm"].dotted for key in ("digest_algorithm", "signature_algorithm"))
    return digest in STREEBOG and signature.startswith(GOST_2012)


def _belongs(certificate: cms.Certificate, signer: cms.SignerIdentifier) -> bool:
    if signer.name != "issuer_and_serial_number":
        return certificate.key_identifier == signer.native
    named = signer.chosen["issuer"].dump(), signer.chosen["serial_number"].native
    return named == (certificate.issuer.dump(), certificate.serial_number)


def _openssl(*arguments: str, folder: str | None = None) -> int | None:
    try:
        return subprocess.run([OPENSSL, *arguments], cwd=folder, capture_output=True, timeout=SECONDS).returncode
    except (OSError, subprocess.TimeoutExpired):
        return None


def has_engine() -> bool:
    return _openssl("engine", ENGINE) == 0


def check(signature: bytes, document: bytes, roots: Sequence[str], moment: datetime) -> Standing:
    """Certificates are judged at `moment`, against these roots alone."""
    if not has_engine():
        return Standing.UNCHECKED
    verify = ["cms", "-verify", "-engine", ENGINE, "-binary", "-inform", "DER", "-in", "sig", "-content", "pdf"]
    verify += ["-out", "out", "-no-CApath", "-no-CAstore"]
    trust = ["-CAfile", "roots", "-partial_chain", "-purpose", "any", "-attime", str(int(moment.timestamp()))]
    with tempfile.TemporaryDirectory() as folder:
        for name, content in {"sig": as_der(signature), "pdf": document, "roots": "".join(roots).encode()}.items():
            (Path(folder) / name).write_bytes(content)
        if roots and _openssl(*verify, *trust, folder=folder) == 0:
            return Standing.VALID
        status = _openssl(*verify, "-no-CAfile", "-noverify", folder=folder)
    if status is None:
        return Standing.UNCHECKED
    return Standing.UNTRUSTED if status == 0 else Standing.MISMATCH
