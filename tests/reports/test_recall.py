import pytest

from lab.core.cells import PREFIX
from lab.equipment.models import Calibration
from lab.equipment.services import save_calibration
from reports import services
from reports.amendments import services as amendments
from tests import builders

# The cable has 1.2 dB at 320 MHz, where the margin is 6.379 dB: 7 dB more there is a failure by 0.621 dB.
WORSE = [
    ["40 MHz", "0.5 dB"],
    ["160 MHz", "0.8 dB"],
    ["320 MHz", "8.2 dB"],
    ["480 MHz", "1.5 dB"],
    ["1.6 GHz", "3.6 dB"],
]
TYPED = "\n".join(f"{frequency}; {loss}" for frequency, loss in WORSE)


@pytest.fixture
def protocol(session, manager):
    return builders.issued(session, manager)


@pytest.fixture
def cable(protocol):
    return Calibration.objects.get(instrument__name="Cable")


def test_typed_curve(protocol, cable, technician, manager, browse):
    services.return_to_draft(manager, services.freeze(technician, builders.session_from(technician)), "void")
    api, address = builders.api(manager), f"/api/v1/calibrations/{cable.pk}/recall/"
    assert [(item["number"], item["corrected_verdict"]) for item in api.get(address).json()] == [(protocol.number, "")]
    (effect,) = api.post(address, {"curves": {"loss": WORSE}}).json()
    assert (effect["verdict"], effect["corrected_verdict"], effect["verdict_changes"]) == ("pass", "fail", True)
    (row,) = effect["rows"]
    assert (row["row"], row["corrected_margin_db"]) == (0, pytest.approx(-0.621, abs=1e-3))
    (short,) = api.post(address, {"curves": {"loss": [["40 MHz", "0.5 dB"], ["320 MHz", "1.2 dB"]]}}).json()
    assert short["corrected_verdict"] == "incomplete" and short["problems"]
    for curves in ({}, {"loss": [["40", "x"]]}, []):
        assert api.post(address, {"curves": curves}).status_code == 400

    client, page = browse(manager), f"/calibrations/{cable.pk}/recall/"
    assert page in client.get(cable.get_absolute_url()).text
    shown = client.post(page, {f"{PREFIX}loss": TYPED}).text
    assert "would change: 1 of 1" in shown and f"/protocols/{protocol.pk}/withdraw/" in shown
    refused = client.post(page, {f"{PREFIX}loss": "40 MHz; nonsense"}).text
    assert "Correct the marked values" in refused and "40 MHz; nonsense" in refused
    assert Calibration.objects.get(pk=cable.pk).cells == cable.cells


def test_stored_correction_leads_to_an_amendment_with_that_verdict(protocol, cable, technician, browse):
    dates = {"calibrated_on": cable.calibrated_on, "valid_until": cable.valid_until}
    correction = Calibration(instrument=cable.instrument, supersedes=cable, cells={"loss": TYPED}, **dates)
    save_calibration(technician, correction)
    assert "would change: 1 of 1" in browse(technician).get(f"/calibrations/{cable.pk}/recall/").text
    assert "No protocol relied" in browse(technician).get(f"/calibrations/{correction.pk}/recall/").text
    new = builders.rendered(amendments.amend(technician, protocol, "кабель"))
    assert new.snapshot.verdict == "fail" and "Cable" in new.amendment["changes"][0]


def test_corrected_term_of_validity(protocol, cable, technician):
    dates = {
        "calibrated_on": cable.calibrated_on.replace(year=2020),
        "valid_until": cable.calibrated_on.replace(year=2021),
    }
    save_calibration(technician, Calibration(instrument=cable.instrument, supersedes=cable, cells=cable.cells, **dates))
    (effect,) = builders.api(technician).get(f"/api/v1/calibrations/{cable.pk}/recall/").json()
    assert (effect["corrected_verdict"], effect["rows"], len(effect["problems"])) == ("incomplete", [], 1)
