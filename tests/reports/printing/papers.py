"""Protocols straight from records, with no session behind them, and their text as poppler reads it."""

import json
import re
import subprocess
from datetime import UTC, datetime

import emc
from reports.printing.document import Document
from reports.printing.pdf import render_pdf

PARTICULARS = {
    "laboratory": {
        "name": "Лаборатория радиоизмерений",
        "address": "Заводская улица, 1",
        "contacts": "",
        "accreditation_number": "RA.RU.000000",
        "logo": None,
    },
    "time_zone": "Europe/Moscow",
    "customer": {"name": "Завод-заказчик", "address": "Полевая улица, 2", "tax_number": "", "contacts": ""},
    "manufacturer": "Завод-изготовитель",
    "item_condition": "без повреждений",
    "place": "экранированная камера",
    "received_on": "2026-03-02",
    "ambient": {"temperature": [22.5, "°C"], "humidity": [45, "%"]},
    "technician": {"name": "Испытатель", "position": "Инженер"},
    "accepted_by": {},
    "remarks": "",
    "example": False,
}


def document(record, number="7/2026", **particulars):
    made_at = datetime(2026, 11, 30, 9, tzinfo=UTC)
    return Document(json.dumps(record), json.dumps(emc.evaluate(record)), PARTICULARS | particulars, made_at, number)


def pages_of(pdf):
    """Each page's text in the order in which it was drawn, on one line."""
    text = subprocess.run(["pdftotext", "-raw", "-", "-"], input=pdf, capture_output=True, check=True).stdout.decode()
    return [" ".join(re.sub("‐\n", "", page).split()) for page in text.split("\f")[:-1]]


def printed(record, **options):
    return " ".join(pages_of(render_pdf(document(record, **options))))
