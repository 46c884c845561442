"""Each worked case, through the registers and the grid's cells, and through the API."""

import pytest

import emc
from measurements.assessment import assess, assess_alone
from tests import builders
from tests.records import case, case_files, one_case_per_method, record_of

NAMES = [f"{path.parent.name}/{path.stem}" for path in case_files()]


@pytest.mark.parametrize("name", [name for name in NAMES if "refused" not in case(name)["expect"]])
def test_a_stored_session_gives_the_result_of_its_record(technician, name):
    record = {key: value for key, value in record_of(name).items() if key != "accepted_deviations"}
    assessment = assess(builders.session_from(technician, record, temperature="", humidity=""))
    assert (assessment.problems, assessment.head_problems) == ({}, ())
    assert assessment.result == emc.evaluate(record)
    for reading in assessment.readings[:4]:
        if alone := assess_alone(reading):
            assert {**alone.outcomes[reading], "run": None} == {**assessment.outcomes[reading], "run": None}


def test_every_method_has_a_worked_case():
    assert {f"{standard.name}/{method.name}" for standard, method in emc.engine.all_methods()} == set(
        one_case_per_method()
    )


@pytest.mark.parametrize("name", one_case_per_method())
def test_an_api_client_enters_the_readings_and_every_page_opens(browse, technician, name):
    record, client, pages = one_case_per_method()[name], builders.api(technician), browse(technician)
    session = builders.session_from(technician, {key: record[key] for key in record.keys() - {"runs", "parameters"}})
    assert pages.get(session.get_absolute_url()).status_code == 200
    for run in record.get("runs", []):
        first, *others = run["emissions"]
        made = client.post("/api/v1/runs/", {"session": session.pk, "values": {**run, "emissions": [first]}})
        for emission in others:
            client.post("/api/v1/readings/", {"run": made.json()["id"], "values": emission})
    for entry in record.get("parameters", []):
        client.post("/api/v1/readings/", {"session": session.pk, "values": entry})

    rows = client.get(f"/api/v1/sessions/{session.pk}/assessment/").json()["result"]["rows"]
    assert rows == emc.evaluate(record)["rows"]
    for page in ("", "edit/", "results.csv", f"rows/{session.readings.first().key}/working/"):
        assert pages.get(f"/sessions/{session.pk}/{page}").status_code == 200
    assert client.get(f"/api/v1/sessions/{session.pk}/plan/").status_code == 200
