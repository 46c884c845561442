import pytest

from emc import engine
from measurements.assessment import assess
from measurements.limits.models import DisturbanceLimit, EmissionLimit
from measurements.models import Session
from tests import builders
from tests.records import record_of

BANDED = {
    "name": "ТУ на РС-10",
    "source": "ТУ, п. 1.2.4",
    "cell-attenuation": "70",
    "cell-bands.0.range": "300-400",
    "cell-bands.0.attenuation": "65",
}


@pytest.mark.parametrize("standard", engine.standards().values(), ids=lambda standard: standard.name)
def test_each_table_has_its_page(browse, viewer, standard):
    page = browse(viewer).get(f"/limits/standards/{standard.name}/").text
    assert page.count("<table") == len(standard.tables())
    assert "Check which editions" in page
    assert ("draft of 2003" in page) == (standard.name == "normy-18")


def test_the_look_up_answers_under_both_standards(browse, viewer):
    question = {
        "frequency": "160",
        "measured_on": "2026-03-02",
        "transmitter.power": "10",
        "transmitter.service": "fixed",
    }
    page = browse(viewer).get("/limits/look-up/", {f"cell-{key}": text for key, text in question.items()}).text
    page = page.replace("\u00a0", " ")
    assert "no more than −40 dB relative to the carrier, and no more than 25 µW" in page
    assert "no more than −53 dB relative to the carrier, or no more than 50.12 µW (−13 dBm)" in page


def test_the_look_up_marks_what_is_missing(browse, viewer):
    page = browse(viewer).get("/limits/look-up/", {"cell-frequency": "160", "cell-measured_on": "2026-03-02"})
    assert [item.key for group in page.context["groups"] for item in group.inputs if item.error] == [
        "transmitter.power"
    ]


def test_the_look_up_through_the_api(viewer):
    question = {
        "frequency": "160 MHz",
        "measured_on": "2026-03-02",
        "transmitter": {"power": "2 kW", "service": "fixed"},
    }
    answers = builders.api(viewer).post("/api/v1/standards/look-up/", question).json()
    assert "−70\u00a0dB" in next(item for item in answers if item["standard"] == "normy-18")["facts"][0]["text"]
    assert len(builders.api(viewer).get("/api/v1/standards/").json()) == 5


def test_a_session_takes_a_copy_of_a_named_limit(browse, technician, manager, session):
    browse(manager).post("/limits/emissions/add/", BANDED)
    limit = EmissionLimit.objects.get()
    builders.api(technician).patch(f"/api/v1/sessions/{session.pk}/", {"emission_limit": limit.pk})
    browse(manager).post(f"/limits/emissions/{limit.pk}/edit/", BANDED | {"cell-attenuation": "1", "seen_version": 1})
    rows = assess(Session.objects.get()).result["rows"]
    # The emissions stand 62.4, 70.1 and 81 dB under the carrier; only the first is in the band.
    assert [row["margin_db"] for row in rows] == pytest.approx([-2.6, 0.1, 11], abs=1e-3)


def test_an_own_line_with_a_slope_replaces_the_built_in_one(browse, technician, manager):
    segment = {"range": "30-1000", "detector": "quasi-peak", "level": "20", "end_level": "50", "distance": "10"}
    form = {"name": "Своя", "source": "ТУ", **{f"cell-segments.0.{key}": text for key, text in segment.items()}}
    browse(manager).post("/limits/disturbances/add/", form)
    session = builders.session_from(technician, record_of("radiated/pass"))
    names = ("transmitter_id", "setup_id", "technician_id", "measured_on")
    details = {name.removesuffix("_id"): getattr(session, name) for name in names}
    details |= {f"cell-{key}": text for key, text in session.cells.items()}
    details |= {"procedure": f"{session.standard}/{session.method}", "seen_version": session.version}
    details["named_limit"] = f"own_line/{DisturbanceLimit.objects.get().pk}"
    browse(technician).post(f"/sessions/{session.pk}/edit/", details)
    # 20 + 30 · lg(48/30)/lg(1000/30)
    assert assess(Session.objects.get()).result["rows"][0]["limit_dbuv_m"] == pytest.approx(24.0211, abs=1e-3)


def test_a_limit_of_the_wrong_kind_is_refused(technician, manager, session):
    segment = {"range": ["30 MHz", "1 GHz"], "detector": "peak", "level": "40 dBµV/m", "distance": "3 m"}
    line = builders.api(manager).post(
        "/api/v1/disturbance-limits/", {"name": "Л", "source": "ТУ", "segments": [segment]}
    )
    taken = builders.api(technician).patch(f"/api/v1/sessions/{session.pk}/", {"disturbance_limit": line.json()["id"]})
    assert "does not use" in taken.json()["errors"][0]["message"]


def test_an_empty_limit_is_refused(browse, manager):
    assert "needs an attenuation" in browse(manager).post("/limits/emissions/add/", {"name": "Л", "source": "ТУ"}).text


def test_the_look_up_asks_nothing_that_only_broadcast_tests_use(browse, viewer):
    page = browse(viewer).get("/limits/look-up/").text
    assert 'name="cell-transmitter.service"' in page
    assert 'name="cell-transmitter.band"' not in page
