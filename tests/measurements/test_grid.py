"""What the grid's script asks of the server."""

import re
import uuid

import pytest

from lab.core.operations import Conflict
from measurements import rows
from measurements.assessment import assess
from measurements.cells import carrier_in
from measurements.models import Reading
from measurements.obstacles import obstacles
from reports.demo.examples.trace import drop_trace
from reports.services import freeze
from tests import builders
from tests.records import one_case_per_method, record_of


@pytest.fixture
def send(browse, technician, session):
    client, run = browse(technician), session.runs.get()

    def post(cells, key=None, version=0, **more):
        body = {"run": str(run.key), "version": version, "cells": cells, **more}
        return client.post(f"/sessions/{session.pk}/rows/{key or uuid.uuid4()}/", body, content_type="application/json")

    return post


@pytest.fixture
def state(browse, viewer, session):
    return lambda: browse(viewer).get(f"/sessions/{session.pk}/rows/").json()


def test_a_typed_row_shows_loss_level_limit_margin_and_verdict(send, state):
    key = uuid.uuid4()
    answer = send({"frequency": "640", "level": "−60,0"}, key).json()
    assert answer["row"] == state()["rows"][str(key)]
    # Coupler 27, attenuator 20.1 + 0.4 · 600/1560 = 20.254, cable 1.2 + 2.4 · 320/1280 = 1.8; the limit is 25 µW.
    assert answer["row"]["figures"] == ["49.05", "−10.95", "−16.02", "−50.95", "−40.00", "−5.07"]
    assert answer["row"]["verdict"] == "fail"
    assert 'data-session-verdict="fail"' in state()["summary"]


def test_a_failure_is_never_rounded_out_of_sight(send):
    row = send({"frequency": "640", "level": "-16.0202", "coupler_loss": "0", "path_loss": "0"}).json()["row"]
    _loss, level, limit, *_, margin = row["figures"]
    assert (level, limit, margin) == ("−16.0202", "−16.0206", "−0.0004")


@pytest.mark.parametrize(
    "cells",
    [
        {"frequency": "640", "level": "-6O"},
        {"frequency": "640"},
        {"frequency": "640", "level": "-90", "path_loss": "двадцать"},
    ],
)
def test_a_row_that_cannot_be_read_is_kept_and_stops_the_pass(send, state, session, technician, cells):
    key = uuid.uuid4()
    answer = send(cells, key).json()
    assert Reading.objects.get(key=key).cells == cells
    assert "figures" not in answer["row"]
    assert 'data-session-verdict="incomplete"' in state()["summary"]
    with pytest.raises(Conflict, match="Run 1, row 4"):
        freeze(technician, session)
    assert builders.api(technician).get(f"/api/v1/sessions/{session.pk}/record/").status_code == 409


def test_an_error_that_needs_the_whole_record_lands_on_its_row(technician):
    session = builders.session_from(technician, record_of("methods/mismatched"))
    first, second = session.readings.all()
    Reading.objects.filter(pk=first.pk).update(cells=first.cells | {"reflected": "0 dBm"})
    assessment = assess(session)
    assert list(assessment.problems) == [first]
    assert assessment.outcomes[second]["margin_db"] == pytest.approx(-3, abs=1e-3)


def test_a_stale_tab_cannot_overwrite_or_delete(send, session):
    reading = session.readings.first()
    assert send({"frequency": "320", "level": "-71"}, reading.key, 1).json()["version"] == 2
    stale = send({"frequency": "320", "level": "-99"}, reading.key, 1)
    assert stale.status_code == 409
    assert stale.json()["theirs"] == {"version": 2, "cells": {"frequency": "320", "level": "-71"}}
    assert send({}, reading.key, 1, delete=True).status_code == 409
    assert Reading.objects.get(pk=reading.pk).cells["level"] == "-71"


def test_a_stale_tab_cannot_delete_a_run_with_readings_that_it_has_not_seen(send, session):
    run = session.runs.get()
    assert send({}, run.key, 1, is_run=True, delete=True, readings_seen=2).status_code == 409
    assert send({}, run.key, 1, is_run=True, delete=True, readings_seen=3).status_code == 200
    assert not session.readings.exists()


def test_a_request_sent_twice_makes_one_row(send, session):
    key = uuid.uuid4()
    assert [send({"frequency": "640", "level": "-90"}, key).json()["version"] for _ in range(2)] == [1, 1]
    assert session.readings.count() == 4


def test_a_row_of_another_session_cannot_be_reached(send, technician):
    foreign = builders.session_from(technician).readings.first()
    assert send({"frequency": "1", "level": "1"}, foreign.key, 1).status_code == 409
    assert Reading.objects.get(pk=foreign.pk).cells == foreign.cells


def test_a_cell_that_the_method_lacks_is_refused_and_not_dropped(send):
    assert "no cell “path_los”" in send({"frequency": "640", "level": "-90", "path_los": "3"}).json()["message"]


def test_an_emptied_row_is_no_reading(send, session):
    send({"frequency": " "}, session.readings.first().key, 1)
    assessment = assess(session)
    assert (assessment.verdict, len(assessment.result["rows"])) == ("pass", 2)


def test_the_check_list_offers_only_the_points_that_are_left(browse, technician):
    record = record_of("broadcast/am-complete")
    left_out = next(entry for entry in record["parameters"] if entry["parameter"] == "harmonic-distortion")
    record["parameters"].remove(left_out)
    page = browse(technician).get(builders.session_from(technician, record).get_absolute_url())
    offered = [line for section in page.context["grid"].sections for line in section.lines if line.row is None]
    assert [line.layout.name for line in offered] == ["parameter:harmonic-distortion"]
    assert page.context["progress"]["required"] - page.context["progress"]["done"] == 1


def test_a_harmonic_that_is_read_is_not_proposed_again_whatever_its_unit(send, state, session):
    send({"frequency": "1,28 ГГц", "level": "-90"})
    proposed = state()["rows"][str(session.runs.get().key)]["harmonics"]
    assert [cells["frequency"] for cells in proposed] == ["640", "800", "960", "1120"]


def test_a_traced_point_above_the_limit_with_no_reading_stops_the_pass(technician, session, state):
    drop_trace(technician, session)
    assert 'data-session-verdict="pass"' in state()["summary"]
    session.traces.update(reasons={})
    assert 'data-session-verdict="incomplete"' in state()["summary"]
    for call, route in (("get", "record"), ("post", "preview")):
        assert getattr(builders.api(technician), call)(f"/api/v1/sessions/{session.pk}/{route}/").status_code == 409


def offered_runs(client, session):
    return [line.cells for line in client.get(session.get_absolute_url()).context["grid"].runs() if line.row is None]


def test_the_plans_runs_are_offered_until_each_is_stored(browse, technician):
    record = record_of()
    record["transmitter"]["tuning_range"] = ["146 MHz", "174 MHz"]
    session, client = builders.session_from(technician, record), browse(technician)
    assert [cells["carrier.frequency"] for cells in offered_runs(client, session)] == ["146", "174"]
    rows.add_run(technician, session, {"carrier.frequency": "0,147 ГГц"})
    assert [cells["carrier.frequency"] for cells in offered_runs(client, session)] == ["174"]


def test_a_radiated_band_is_offered_until_it_has_a_run(browse, technician):
    record = record_of("radiated/pass") | {"range": ["30 MHz", "2 GHz"], "runs": []}
    session, client = builders.session_from(technician, record), browse(technician)
    rows.add_run(technician, session, {"bandwidth": "1 МГц"})
    assert offered_runs(client, session) == [{"bandwidth": "120"}]


@pytest.mark.parametrize("name", one_case_per_method())
def test_a_remembered_plan_is_that_of_the_whole_record(technician, name):
    assessment = assess(builders.session_from(technician, one_case_per_method()[name]))
    carriers = [carrier for run in assessment.runs if (carrier := carrier_in(assessment.method, run.cells))]
    whole = assessment.method.plan(assessment.valid_record, carriers)
    assert (assessment.plan.findings, assessment.plan.runs) == (whole.findings, whole.runs)


def test_a_plot_is_drawn_again_only_when_it_changes(send, browse, viewer, session):
    def plots(**query):
        return browse(viewer).get(f"/sessions/{session.pk}/rows/", query).json()["plots"]

    drawn = re.findall(r'data-drawn="(\w+)"', plots())
    assert "<figcaption>Spectrum" in browse(viewer).get(session.get_absolute_url()).text
    assert "<svg" not in plots(drawn=drawn)
    send({"frequency": "640", "level": "-90"})
    assert "<svg" in plots(drawn=drawn)


def test_a_harmonic_that_waits_for_its_level_is_not_proposed_again(send, state, session):
    send({"frequency": "0,64 ГГц"})
    proposed = state()["rows"][str(session.runs.get().key)]["harmonics"]
    assert [cells["frequency"] for cells in proposed] == ["800", "960", "1120", "1280"]
    assert "Fill in: “Reading, dBm”." in state()["summary"]


@pytest.mark.parametrize(
    ("case", "code", "place"),
    [
        ("matched/outside-calibration", "outside-calibration", "#row-"),
        ("matched/range-gap", "range-not-covered", "#row-"),
        ("matched/no-limit", "no-limit", "/edit/#options"),
        ("matched/verification-expired", "verification-expired", "/setups/"),
    ],
)
def test_a_finding_leads_to_where_it_is_cleared(technician, case, code, place):
    found = obstacles(assess(builders.session_from(technician, record_of(case))))
    assert place in next(item.url for item in found if item.code == code)


def test_the_check_list_marks_only_a_finished_parameter_as_passed(browse, technician):
    session = builders.session_from(technician, record_of("broadcast/am-complete"))
    session.readings.filter(parameter="harmonic-distortion").first().delete()
    session.readings.filter(parameter="power").delete()
    lines = browse(technician).get(session.get_absolute_url()).context["check_list"]
    verdicts = {line["parameter"]: line["verdict"] for line in lines}
    assert [verdicts[name] for name in ("harmonic-distortion", "power", "response")] == ["incomplete", "", "pass"]
