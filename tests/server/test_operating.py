import io
import json
import re

import pytest
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command

from lab.audit.models import Event
from lab.people.signing.keys import ensure_authority
from tests.installation import ROOT, Installation


def test_health_needs_no_login_or_known_host_and_notices_missing_files(db, client):
    key = ensure_authority().key
    reply = client.get("/health/", headers={"Host": "balancer.example.org"})
    assert (reply.status_code, reply.json()) == (200, {"database": True, "files": True})
    default_storage.delete(key.path)
    reply = client.get("/health/")
    assert (reply.status_code, reply.json()) == (503, {"database": True, "files": False})


def test_without_a_database_nothing_is_ready(client):
    reply = client.get("/ready/")
    assert (reply.status_code, set(reply.json().values())) == (503, {False})


def test_a_lost_password_is_replaced_and_the_lock_out_lifted(administrator, client):
    for _ in range(11):
        refusal = client.post("/login/", {"username": "administrator", "password": "forgotten"})
    assert refusal.status_code == 429
    call_command("reset-password", "administrator", stdout=(output := io.StringIO()))
    assert client.post("/login/", {"username": "administrator", "password": output.getvalue().strip()}).url == "/"
    assert Event.objects.filter(action="password-changed", subject_id=administrator.pk).exists()
    with pytest.raises(CommandError, match="Administrators: administrator"):
        call_command("reset-password", "nobody")


def test_the_environment_chooses_where_files_go(tmp_path):
    storage = {
        "SPURLAB_STORAGE": "django.core.files.storage.FileSystemStorage",
        "SPURLAB_STORAGE_OPTIONS": json.dumps({"location": str(tmp_path / "backend")}),
    }
    with Installation(tmp_path / "one", embedded=True) as one, Installation(tmp_path / "two", embedded=True) as two:
        one.env["SPURLAB_FILES"] = str(tmp_path / "share")
        two.env |= storage
        one.run("prepare")
        one.run("backup", tmp_path / "backup.zip")
        assert "1 stored files" in two.run("restore", tmp_path / "backup.zip").stdout
    [shared], [restored] = tmp_path.glob("share/*/*"), tmp_path.glob("backend/*/*")
    assert shared.read_bytes() == restored.read_bytes()
    assert list(tmp_path.glob("*/data/files")) == []


def test_every_variable_is_documented():
    sources = (ROOT / "lab" / "settings.py").read_text() + (ROOT / "docker-compose.yml").read_text()
    variables = set(re.findall(r'(?:env\.\w+\(\s*"|\$\{)(\w+)', sources))
    manual = (ROOT / "docs" / "operating.md").read_text()
    assert "REDIS_URL" in variables
    assert [name for name in variables if f"`{name}`" not in manual] == []
