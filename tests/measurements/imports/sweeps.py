"""Generated traces, and an import driven through the API."""

import numpy as np
from django.core.files.uploadedfile import SimpleUploadedFile

from measurements.assessment import assess
from measurements.obstacles import obstacles
from tests import builders
from tests.records import record_of

# On the set-up of matched/pass the path loses 50.3721 dB at 320 MHz, and the limit is 25 µW (-16.0206 dBm).
LOSS_AT_320 = (30 - 3 * 160 / 480) + (20.1 + 0.4 * 280 / 1560) + 1.2
HIGHEST_PASS_AT_320 = -16.0206 - LOSS_AT_320
CLEAN = {160: -10.93, 320: -72.77, 480: -79.81}
SPUR = CLEAN | {250: -60}


def sweep(signals, start=70, stop=1300, step=1.0, floor=-105, unit="dBm", detector="MAXPEAK", rbw=100_000):
    """A Rohde & Schwarz ASCII export; frequencies in MHz."""
    hertz = np.round(np.arange(start, stop + step / 2, step) * 1e6)
    levels = floor + np.random.default_rng(1).uniform(-1, 1, len(hertz))
    for megahertz, level in signals.items():
        levels[np.abs(hertz - megahertz * 1e6).argmin()] = level
    head = (
        f"Type;FSV;\nRBW;{rbw};Hz\nx-Unit;Hz;\ny-Unit;{unit};\nTrace 1;;\nDetector;{detector};\nValues;{len(hertz)};\n"
    )
    return (head + "".join(f"{f:.0f};{level:.4f};\n" for f, level in zip(hertz, levels, strict=True))).encode()


def empty_session(technician, record=None):
    return builders.session_from(technician, (record or record_of()) | {"runs": []})


def blocked_by(session):
    session.refresh_from_db()
    return {obstacle.code for obstacle in obstacles(assess(session))}


class Uploaded:
    def __init__(self, person, kind, *contents, ambient=None, **place):
        self.client = builders.api(person)
        self.client.defaults["HTTP_ACCEPT_LANGUAGE"] = "en"
        files = {"file": [SimpleUploadedFile(f"file{n}.dat", content) for n, content in enumerate(contents)]}
        files |= {"ambient": SimpleUploadedFile("ambient.dat", ambient)} if ambient else {}
        self.response = self.client.post("/api/v1/imports/", {"kind": kind, **files, **place}, format="multipart")
        self.data = self.response.json()

    @property
    def url(self):
        return f"/api/v1/imports/{self.data['id']}/"

    @property
    def report(self):
        return self.data["files"][0]["report"]

    @property
    def asked(self):
        return [question["key"] for question in self.report["questions"]]

    @property
    def peaks(self):
        return {peak["frequency_hz"] / 1e6: peak for peak in self.data["preview"]["peaks"]}

    def revise(self, **body):
        response = self.client.patch(self.url, body)
        assert response.status_code == 200, response.content
        self.data = response.json()
        return self

    def apply(self, status=200):
        response = self.client.post(self.url + "apply/")
        assert response.status_code == status, response.content
        return " ".join(error["message"] for error in response.json().get("errors", []))
