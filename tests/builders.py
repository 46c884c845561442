"""Objects for tests, made through the same services as the pages use."""

import subprocess

from rest_framework.test import APIClient

from lab.jobs import services as jobs
from lab.people.models import Customer, User
from lab.people.services import create_token
from lab.people.signing.keys import create_key
from measurements.importing import import_record
from reports import services
from tests.records import record_of

PASSWORD = "a long enough password"
PASSPHRASE = "ключевая фраза 1"
DETAILS = {
    "place": "Экранированная камера",
    "item_condition": "без повреждений",
    "temperature": "22,5",
    "humidity": "45",
}
NAMES = {"technician": "Испытатель", "manager": "Руководитель", "viewer": "Наблюдатель", "administrator": "Админ"}


def person(role, username=None):
    account = User(username=username or str(role), full_name=f"{NAMES[role]} {username or ''}".strip(), role=role)
    account.set_password(PASSWORD)
    account.save()
    return account


def api(account):
    client = APIClient()
    client.default_format = "json"
    client.credentials(HTTP_AUTHORIZATION=f"Bearer {create_token(account, 'tests')[1]}")
    return client


def session_from(technician, record=None, **details):
    record = record or record_of()
    complete = {
        "customer": Customer.objects.filter(name="Заказчик").first() or Customer.objects.create(name="Заказчик"),
        "received_on": record["measured_on"],
        **DETAILS,
    }
    return import_record(technician, record, **complete | details)


def work():
    """Do in this process what the workers would."""
    while job := jobs.ready().first():
        jobs.run(job.pk)


def rendered(session):
    protocol = services.freeze(session.technician, session)
    jobs.finish(protocol.job)
    protocol.refresh_from_db()
    session.refresh_from_db()
    return protocol


def sign(account, protocol):
    if account.signing_key is None:
        create_key(account, PASSPHRASE)
    protocol.refresh_from_db()
    return services.sign_protocol(account, protocol, PASSPHRASE, protocol.pdf.sha256)


def issued(session, manager):
    protocol = sign(manager, sign(session.technician, rendered(session)))
    session.refresh_from_db()
    return protocol


def pdf_pages(content, *options):
    """Each page's text as poppler reads it, with white space folded."""
    text = subprocess.run(["pdftotext", *options, "-", "-"], input=content, capture_output=True, check=True).stdout
    return [" ".join(page.split()) for page in text.decode().split("\f")[:-1]]


def pdf_text(content):
    return " ".join(pdf_pages(content, "-raw"))
