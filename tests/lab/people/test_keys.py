from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import F

from lab.audit.models import Event
from lab.core.operations import Conflict
from lab.people import lockout
from lab.people.models import Attempts, TrustedCertificate
from lab.people.signing import keys, trust
from reports.verifying.checks import verify_protocol
from tests import authorities, builders
from tests.authorities import Outside, upload
from tests.builders import PASSPHRASE, PASSWORD

NEW = "another passphrase"


@pytest.mark.parametrize(("kind", "options"), [(authorities.RSA, ["-legacy"]), (authorities.EC, [])])
def test_own_certificate_signs_and_verifies(
    kind, options, session, technician, manager, administrator, browse, tmp_path
):
    outside = Outside(tmp_path, kind)

    def bring(person, **changed):
        data = {"file": outside.pkcs12(*options), "file_password": "file password", "passphrase": PASSPHRASE}
        return builders.api(person).post("/api/v1/me/key/own/", data | changed, format="multipart")

    assert "does not lead to a trusted" in bring(technician).text
    browse(administrator).post("/laboratory/certificates/add/", {"file": outside.file("root.crt")})
    assert "password is wrong" in bring(technician, file_password="wrong").text
    assert "not a PKCS#12" in bring(technician, file=upload(b"garbage")).text
    assert "both a private key" in bring(technician, file=outside.pkcs12("-nokeys")).text
    assert bring(technician).json()["subject"] == "Подписант"
    assert "another account" in bring(manager).text
    assert bring(technician).status_code == 409
    form = {"file": outside.pkcs12(*options), "file_password": "file password", "password": PASSWORD}
    answer = browse(technician).post("/account/key/own/", form | {"passphrase": PASSPHRASE, "repeated": PASSPHRASE})
    assert answer.status_code == 302

    protocol = builders.issued(session, manager)
    assert verify_protocol(protocol).valid
    browse(administrator).post(f"/laboratory/certificates/{TrustedCertificate.objects.get().pk}/remove/")
    assert [check.code for check in verify_protocol(protocol).checks if not check.holds] == ["performed"]
    with pytest.raises(Conflict, match="trusted"):
        builders.sign(technician, builders.rendered(builders.session_from(technician)))


def test_trusted_certificates(administrator, manager, browse, tmp_path):
    outside, api = Outside(tmp_path, authorities.EC), builders.api(administrator)
    with pytest.raises(PermissionDenied):
        trust.add_trusted(manager, outside.file("root.crt"))
    der = upload(outside.openssl("x509", "-in", "root.crt", "-outform", "DER"))
    (added,) = api.post("/api/v1/trusted-certificates/", {"file": der}, format="multipart").json()
    printed = outside.openssl("x509", "-in", "root.crt", "-noout", "-fingerprint", "-sha256").decode()
    assert added["fingerprint"] == printed.split("=")[1].strip().replace(":", "").lower()
    assert "Внешний УЦ" in browse(manager).get("/laboratory/certificates/").text
    for name, cause in {"root.crt": "already", "own.crt": "of an authority", "own.key": "not a certificate"}.items():
        with pytest.raises(ValidationError, match=cause):
            trust.add_trusted(administrator, outside.file(name))
    assert api.delete(f"/api/v1/trusted-certificates/{added['id']}/").status_code == 204
    assert not TrustedCertificate.objects.exists()


def test_change_of_passphrase_keeps_the_key(technician, browse):
    key, api = keys.create_key(technician, PASSPHRASE), builders.api(technician)
    for present, new, path in (("wrong", NEW, "passphrase"), (PASSPHRASE, "short", "new_passphrase")):
        answer = api.post("/api/v1/me/key/passphrase/", {"passphrase": present, "new_passphrase": new})
        assert answer.json()["errors"][0]["path"] == path
    browse(technician).post(
        "/account/key/passphrase/", {"passphrase": PASSPHRASE, "new_passphrase": NEW, "repeated": NEW}
    )
    assert keys.unlock_key(technician, NEW)[0] == key
    with pytest.raises(ValidationError):
        keys.unlock_key(technician, PASSPHRASE)


def test_new_key_takes_the_password_and_destroys_the_old(technician):
    api = builders.api(technician)
    assert api.post("/api/v1/me/key/", {"passphrase": PASSPHRASE}).status_code == 201
    old = technician.signing_key
    assert api.post("/api/v1/me/key/", {"passphrase": NEW}).status_code == 409
    assert api.post("/api/v1/me/key/", {"passphrase": NEW, "password": "wrong"}).status_code == 400
    assert api.post("/api/v1/me/key/", {"passphrase": NEW, "password": PASSWORD}).status_code == 201
    old.refresh_from_db()
    assert old.retired_at and not bytes(old.bundle) and keys.unlock_key(technician, NEW)[0] != old


def test_wrong_passphrases_lock_the_key_for_a_while(technician, manager):
    def miss(times):
        for _ in range(times):
            with pytest.raises(ValidationError):
                keys.unlock_key(technician, "wrong")

    key = keys.create_key(technician, PASSPHRASE)
    keys.create_key(manager, PASSPHRASE)
    miss(4)
    keys.unlock_key(technician, PASSPHRASE)
    miss(5)
    with pytest.raises(Conflict, match="15 min"):
        keys.unlock_key(technician, PASSPHRASE)
    assert Event.objects.filter(action="locked-out").count() == 1
    keys.unlock_key(manager, PASSPHRASE)
    Attempts.objects.update(last_at=F("last_at") - lockout.PAUSE - timedelta(seconds=1))
    assert keys.unlock_key(technician, PASSPHRASE)[0] == key


def test_wrong_passwords_lock_both_forms_that_ask_for_it(technician, browse):
    key, client = keys.create_key(technician, PASSPHRASE), browse(technician)

    def replace(password):
        return client.post("/account/key/", {"password": password, "passphrase": NEW, "repeated": NEW}).text

    def change(password):
        return client.post("/account/password/", {"old_password": password, "password": NEW, "repeated": NEW}).text

    for step in (replace, change, replace, change, replace):
        assert "The password is wrong" in step("wrong")
    assert "Too many wrong tries" in replace(PASSWORD) and "Too many wrong tries" in change(PASSWORD)
    assert technician.signing_key == key
