"""People's signing keys. A key is stored only under its owner's passphrase, which is never stored."""

from cryptography.hazmat.primitives.serialization.pkcs12 import PKCS12KeyAndCertificates
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext

from lab.audit.services import log
from lab.core.files import Upload, store
from lab.core.operations import Conflict, operation
from lab.core.roles import TESTERS, require
from lab.people import certificates
from lab.people.models import Authority, Laboratory, SigningKey, User

SHORTEST_PASSPHRASE = 8


@operation
def ensure_authority() -> Authority:
    if authority := Authority.objects.last():
        return authority
    pair = certificates.new_authority()
    key = store(Upload(pair.key_pem, "authority-key.pem", "application/x-pem-file"))
    return Authority.objects.create(certificate=pair.certificate_pem, key=key)


def create_key(person: User, passphrase: str, *, replace: bool = False) -> SigningKey:
    """Certify a new key. Protocols signed with an earlier one stay valid."""
    require(person, TESTERS)
    if len(passphrase) < SHORTEST_PASSPHRASE:
        message = gettext("A passphrase has %(length)s characters or more.") % {"length": SHORTEST_PASSPHRASE}
        raise ValidationError({"passphrase": message})
    stored = ensure_authority()
    authority = certificates.KeyPair.from_pem(stored.key.read(), stored.certificate)
    pair = certificates.new_personal_key(authority, person.full_name, person.position, Laboratory.current().name)
    key = SigningKey(
        owner=person,
        subject=person.full_name,
        certificate=pair.certificate_pem,
        bundle=certificates.seal(pair, authority.certificate, passphrase),
        expires_at=pair.certificate.not_valid_after_utc,
    )
    _put_in_use(key, replace)
    return key


@operation
def _put_in_use(key: SigningKey, replace: bool) -> None:
    if key.owner.signing_key and not replace:
        raise Conflict(gettext("You already have a signing key."))
    retire_key(key.owner)
    key.save()
    log(key.owner, key.owner, "key-created", None, {"certificate": key.certificate})


@operation
def retire_key(person: User) -> None:
    if person.keys.filter(retired_at=None).update(retired_at=timezone.now(), bundle=b""):
        log(person, person, "key-retired", None, None)


def unlock_key(person: User, passphrase: str) -> tuple[SigningKey, PKCS12KeyAndCertificates]:
    key = person.signing_key
    if key is None:
        raise Conflict(gettext("You have no signing key in force. Create one on your account's page."))
    try:
        return key, certificates.unseal(bytes(key.bundle), passphrase)
    except ValueError:
        raise ValidationError({"passphrase": gettext("The passphrase is wrong.")}) from None
