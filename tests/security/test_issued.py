"""An issued protocol and its session cannot be changed by any route."""

import re

from django.apps import apps

from reports.services import read_pdf
from tests import builders
from tests.filled import address, routes

OURS = r"/(sessions|runs|readings|attachments|traces|imports|protocols)/<pk>/"
# These are the lawful ways on from an issued protocol. They have tests of their own.
ONWARD = r"/protocols/<pk>/(amend|amendment|withdraw)/|/sessions/<pk>/repeat/"
APPS = ("measurements", "attachments", "imports", "reports")


def contents():
    return {
        model: list(model.objects.order_by("pk").values())
        for app in APPS
        for model in apps.get_app_config(app).get_models()
    }


def test_every_write_leaves_them_as_they_were(filled, browse, manager):
    objects = filled[1]
    session, reading, protocol = objects["sessions"], objects["readings"], objects["protocols"]
    protocol.refresh_from_db()
    pdf, before = read_pdf(protocol), contents()
    details = {name: getattr(session, f"{name}_id") for name in ("transmitter", "setup", "technician")}
    details |= {"procedure": "gost-r-50842-95/matched", "measured_on": "2026-03-03", "seen_version": session.version}
    signature = {"passphrase": builders.PASSPHRASE, "sha256": protocol.pdf.sha256}
    values = {"frequency": "640 MHz", "level": "-99 dBm"}
    bodies = [
        {},
        details,
        signature,
        {"place": "Другое"},
        {"caption": "Другое"},
        {"reason": "Так надо"},
        {"code": "range-not-covered", "reason": "Так надо"},
        {"values": {"level": "-99 dBm"}},
        {"values": {"bandwidth": "1 MHz"}},
        {"text": "Частота\tПоказание\n640\t-99", "run": str(reading.run.key)},
    ]
    pages, api, refusals = browse(manager), builders.api(manager), 0
    for route in routes():
        short, url = route.removeprefix("/api/v1"), address(route, objects)
        if re.match(OURS, short) and not re.match(ONWARD, short):
            for body in bodies:
                calls = [pages.post] if short == route else [api.post, api.patch, api.delete]
                refusals += sum(call(url, body).status_code == 409 for call in calls)

    row = {"run": str(reading.run.key), "version": reading.version, "cells": values}
    for body in (row, row | {"delete": True}):
        url = f"/sessions/{session.pk}/rows/{reading.key}/"
        assert pages.post(url, body, content_type="application/json").status_code == 409
    assert api.post("/api/v1/readings/", {"run": reading.run_id, "values": values}).status_code == 409
    assert api.post("/api/v1/runs/", {"session": session.pk, "values": {"carrier": values}}).status_code == 409

    assert refusals > 50
    assert contents() == before
    assert read_pdf(protocol) == pdf


def test_editing_the_registers_does_not_reach_them(filled, manager):
    objects, api = filled[1], builders.api(manager)
    record = api.get(f"/api/v1/sessions/{objects['sessions'].pk}/record/").json()
    assert api.patch(f"/api/v1/transmitters/{objects['transmitters'].pk}/", {"power": "1 kW"}).status_code == 200
    assert api.patch(f"/api/v1/instruments/{objects['instruments'].pk}/", {"role": "load"}).status_code == 200
    assert api.get(f"/api/v1/sessions/{objects['sessions'].pk}/record/").json() == record
    assert api.get(f"/api/v1/sessions/{objects['sessions'].pk}/assessment/").json()["verdict"] == "pass"
