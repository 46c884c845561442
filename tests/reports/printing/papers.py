"""Protocols straight from records, with no session behind them, and their text as poppler reads it."""

import html
import json
import re
from datetime import UTC, datetime

import emc
from reports.printing.document import Document
from reports.printing.pdf import render_pdf
from tests.builders import pdf_text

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


def printed(record, **options):
    return pdf_text(render_pdf(document(record, **options)))


def worded(record, **options):
    """The text of the HTML, for tests of wording that need no layout."""
    body = document(record, **options).html().partition("<body>")[2]
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", re.sub("</?(b|i|sub)>", "", body))).split())


def missing_in_order(text, *pieces):
    """The first piece that does not follow the one before it; None if all do."""
    place = 0
    for piece in pieces:
        if (place := text.find(piece, place)) < 0:
            return piece
        place += len(piece)
    return None
