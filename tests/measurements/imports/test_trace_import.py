import hashlib
import json

import numpy as np
import pytest

import emc
from emc import engine
from emc.files import pack, read_series, watching
from lab.core.files import Upload, store
from lab.core.operations import Conflict
from lab.core.services import save_entry
from measurements import rows
from measurements.assessment import assess
from measurements.copying import copy_session
from measurements.imports import uploads
from measurements.imports.models import Import
from measurements.imports.traces.comparing import Basis, compare
from measurements.imports.traces.methods import level_key
from measurements.imports.traces.probing import reading_at
from measurements.services import freeze_session, save_session
from tests import builders
from tests.measurements.imports.sweeps import (
    CLEAN,
    HIGHEST_PASS_AT_320,
    LOSS_AT_320,
    SPUR,
    Uploaded,
    blocked_by,
    empty_session,
    sweep,
)
from tests.records import case_files, record_of

OPEN = {"trace-point-open"}


@pytest.fixture
def draft(technician):
    return empty_session(technician)


def dropped_in(session, signals=SPUR, **options):
    return Uploaded(session.technician, "traces", sweep(signals, **options), session=session.pk)


def reading(session, megahertz):
    return next(row for row in session.readings.all() if row.cells["frequency"] == str(megahertz))


def test_a_trace_starts_a_run_that_passes(draft):
    upload = dropped_in(draft, CLEAN)
    assert [(at, peak["harmonic"], peak["state"]) for at, peak in upload.peaks.items()] == [
        (320, 2, "within"),
        (480, 3, "within"),
    ]
    assert upload.peaks[320]["value"] == pytest.approx(-72.77 + LOSS_AT_320, abs=0.005)
    assert not draft.runs.exists()
    upload.apply()
    assert draft.runs.get().cells == {
        "carrier.frequency": "160",
        "carrier.level": "−10.93",
        "bandwidth": "100",
        "scanned": "70–1300",
    }
    assert (assess(draft).verdict, blocked_by(draft)) == ("pass", set())
    assert "applied already" in upload.apply(409)
    assert "in this session already" in dropped_in(draft, CLEAN).apply(400)
    assert (draft.runs.count(), draft.readings.count()) == (1, 2)


def test_two_traces_share_a_run_and_a_typed_carrier_stays(draft, technician):
    run = rows.add_run(technician, draft, {"carrier.frequency": "160", "carrier.level": "-11"})
    halves = sweep({160: -70}, stop=300), sweep({320: -75}, start=300, rbw=1_000_000)
    Uploaded(technician, "traces", *halves, session=draft.pk, run=run.pk).apply()
    run.refresh_from_db()
    assert (run.cells["carrier.level"], run.cells["scanned"], run.cells["bandwidth"]) == ("-11", "70–1300", "100")
    assert [row.cells["frequency"] for row in run.readings.all()] == ["320"]


def test_settings_change_the_proposal_but_never_hide_a_point_above_the_limit(draft):
    upload = dropped_in(draft, SPUR | {700: -90})
    assert {*upload.peaks} == {250, 320, 480, 700}
    assert {*upload.revise(choices={"threshold": "0", "prominence": "90"}).peaks} == {250}
    assert {*upload.revise(choices={"added": "700,4; 5 GHz"}).peaks} == {250, 700}
    assert "5\xa0GHz" in upload.data["preview"]["notes"][-1]
    assert "high" in upload.revise(choices={"threshold": "high"}).apply(400)


@pytest.mark.parametrize(("over", "state"), [(0.001, "above"), (-0.001, "within")])
def test_the_edge_of_the_limit(draft, over, state):
    assert dropped_in(draft, CLEAN | {320: HIGHEST_PASS_AT_320 + over}).peaks[320]["state"] == state


def test_a_dropped_point_needs_a_reason_which_the_protocol_prints(draft, technician):
    upload = dropped_in(draft)
    spur, harmless = upload.peaks[250]["id"], upload.peaks[480]["id"]
    for reason in ("", "  ", "-"):
        assert "reason" in upload.revise(dropped={spur: reason}).apply(400)
    assert not draft.runs.exists()
    upload.revise(dropped={spur: "Вещательная <b>станция</b>", harmless: ""}).apply()
    assert (draft.readings.count(), blocked_by(draft)) == (1, set())
    text = builders.pdf_text(builders.rendered(draft).pdf.read())
    assert "Вещательная <b>станция</b>" in text
    assert hashlib.sha256(sweep(SPUR)).hexdigest() in text.replace(" ", "")
    assert "с учётом калибровки" in text

    trace = f"/api/v1/traces/{draft.traces.get().pk}/"
    assert upload.client.post(trace + "withdraw/", {"reason": "late"}).status_code == 409
    assert upload.client.get(trace + "file/").content == sweep(SPUR)
    amendment = copy_session(technician, draft)
    assert amendment.traces.get().run == amendment.runs.get()
    assert amendment.traces.get().reasons == draft.traces.get().reasons
    assert blocked_by(amendment) == set()


def test_a_reason_for_one_peak_does_not_cover_its_neighbour_in_the_same_stretch(draft):
    upload = dropped_in(draft, CLEAN | {250: -40, 251: -62, 252: -50})
    assert upload.peaks[250]["needs_reason"]
    upload.revise(dropped={upload.peaks[250]["id"]: "Своя", upload.peaks[252]["id"]: ""})
    assert "252" in upload.apply(400)
    upload.revise(choices={"reason": "Общая"}).apply()
    assert [item["reason"] for item in draft.traces.get().reasons.values()] == ["Своя", "Общая"]


@pytest.mark.parametrize(
    "change", [None, {"level": "-80"}, {"frequency": "160,001"}, {"path_loss": "0"}], ids=lambda change: str(change)
)
def test_a_failing_row_cannot_be_edited_away(draft, technician, change):
    upload = dropped_in(draft)
    upload.apply()
    assert (assess(draft).verdict, blocked_by(draft)) == ("fail", set())
    row = reading(draft, 250)
    rows.save_row(technician, row, row.cells | change) if change else rows.delete_row(technician, row)
    assert blocked_by(draft) == OPEN
    with pytest.raises(Conflict, match="250"):
        freeze_session(technician, draft)
    trace = f"/api/v1/traces/{draft.traces.get().pk}/"
    (point,) = upload.client.get(trace).json()["standing"]["open_points"]
    assert upload.client.post(trace + "settle/", {"restore": [point["index"] + 1]}).status_code == 409
    assert upload.client.post(trace + "settle/", {"restore": [point["index"]]}).status_code == 200
    assert (assess(draft).verdict, blocked_by(draft)) == ("fail", set())


@pytest.mark.parametrize("changed", ["limit", "calibration"])
def test_a_peak_dropped_while_it_passed_comes_back(draft, technician, changed):
    upload = dropped_in(draft, CLEAN)
    upload.revise(dropped={upload.peaks[320]["id"]: ""}).apply()
    assert blocked_by(draft) == set()
    if changed == "limit":
        draft.cells = {"limit.absolute": "-25 dBm", "limit.source": "ТУ"}
        save_session(technician, draft)
    else:
        calibration = draft.links.get(instrument__role="cable").instrument.calibrations.get()
        calibration.cells = {"loss": "40; 0.5\n319; 1.2\n320; 9\n321; 1.2\n1600; 3.6"}
        save_entry(technician, calibration)
    assert (assess(draft).verdict, blocked_by(draft)) == ("incomplete", OPEN)


def test_a_carrier_typed_higher_than_the_traces_needs_a_reason(draft, technician, browse):
    dropped_in(draft, CLEAN).apply()
    run, trace = draft.runs.get(), draft.traces.get()
    rows.save_row(technician, run, run.cells | {"carrier.level": "-9"})
    assert blocked_by(draft) == OPEN
    browse(technician).post(trace.get_absolute_url(), {f"reason-{trace.carrier_index}": "Измерена ваттметром"})
    assert blocked_by(draft) == set()


@pytest.mark.parametrize("bandwidth", ["", "100"])
def test_a_sweep_in_too_narrow_a_bandwidth_cannot_be_typed_over(draft, technician, bandwidth):
    dropped_in(draft, CLEAN, rbw=1000).apply()
    assert blocked_by(draft) == {"bandwidth-too-narrow"}
    run = draft.runs.get()
    rows.save_row(technician, run, run.cells | {"bandwidth": bandwidth})
    assert blocked_by(draft) == {"trace-unusable"}


def test_peaks_beyond_the_calibration_cannot_be_dropped_silently(technician):
    record = record_of()
    record["setup"]["instruments"][1]["loss"][-1][0] = "1 GHz"
    upload = dropped_in(empty_session(technician, record), CLEAN | {1100: -50, 1200: -70})
    assert [(at, peak["state"]) for at, peak in upload.peaks.items() if peak["needs_reason"]] == [
        (1100, "unjudged"),
        (1200, "unjudged"),
    ]


def test_a_withdrawn_trace_takes_its_range_along_and_is_still_named(draft, technician):
    upload = dropped_in(draft)
    upload.apply()
    rows.delete_row(technician, reading(draft, 250))
    address = f"/api/v1/traces/{draft.traces.get().pk}/withdraw/"
    assert upload.client.post(address, {"reason": " "}).status_code == 400
    assert upload.client.post(address, {"reason": "Файл другого образца"}).status_code == 200
    assert blocked_by(draft) == {"range-not-covered"}
    run = draft.runs.get()
    rows.save_row(technician, run, run.cells | {"scanned": "80-1280"})
    assert freeze_session(technician, draft).particulars["traces"][0]["withdrawn_for"] == "Файл другого образца"


def test_deleting_the_run_does_not_remove_its_trace(session, technician):
    dropped_in(session).apply()
    rows.delete_row(technician, session.runs.last())
    assert (assess(session).verdict, blocked_by(session)) == ("incomplete", {"trace-unusable"})


def test_a_long_trace_is_read_by_a_worker_and_its_plot_keeps_a_one_point_peak(draft, technician, browse):
    upload = dropped_in(draft, CLEAN | {777.7: -85}, step=0.05)
    assert (upload.data["files"][0]["progress"], upload.data["preview"]) == (0, None)
    assert b"data-refresh" in browse(technician).get(f"/imports/{upload.data['id']}/").content
    upload.apply(409)
    builders.work()
    upload.revise().revise(choices={"threshold": "0"}).apply()
    plot = f"/api/v1/traces/{draft.traces.get().pk}/plot/"
    whole = upload.client.get(plot, {"low": "nan"}).json()["points"]
    assert len(whole) < 1400
    assert 777.7e6 in [point["hertz"] for point in whole]
    assert len(upload.client.get(plot, {"low": 777e6, "high": 779e6}).json()["points"]) == 41


def test_reading_reports_its_progress():
    shares = []
    with watching(shares.append):
        read_series(sweep(CLEAN, step=0.05))
    assert shares == sorted(shares)
    assert (shares[0] < 0.1, shares[-1]) == (True, pytest.approx(1, abs=0.01))


def test_a_field_strength_trace_serves_the_magnetic_field_method(technician):
    record = record_of() | {"standard": "normy-18", "method": "magnetic-field"}
    record["transmitter"] = {"model": "Метка", "service": "short-range", "power": "1 mW"}
    del record["setup"]["instruments"][1:]
    session = empty_session(technician, record)
    run = rows.add_run(technician, session, {"carrier.frequency": "13,56"})
    content = sweep({13.56: 40, 27.12: 5}, 1, 30, 0.01, floor=-30, unit="dBuA/m", rbw=10_000)
    upload = Uploaded(technician, "traces", content, session=session.pk, run=run.pk)
    assert upload.data["preview"]["errors"] == []
    assert upload.peaks[27.12]["state"] == "above"
    upload.apply()
    assert assess(session).verdict == "fail"


def test_refusals(draft, technician, viewer, administrator, browse, monkeypatch):
    for person in (viewer, administrator):
        assert Uploaded(person, "traces", sweep(CLEAN), session=draft.pk).response.status_code == 403
    assert Uploaded(technician, "traces", sweep(CLEAN)).response.status_code == 400
    two_levels = empty_session(technician, record_of() | {"method": "mismatched"})
    assert "cannot take a trace" in dropped_in(two_levels).data["errors"][0]["message"]
    assert not Import.objects.exists()
    assert Uploaded(technician, "traces", b"\x00\x01junk", session=draft.pk).report["errors"]
    assert "dBµV/m" in dropped_in(draft, {160: 90}, unit="dBuV/m", floor=20).apply(400)
    assert "No carrier" in dropped_in(draft, {}).apply(400)

    count = Import.objects.count()
    monkeypatch.setattr(uploads, "MAX_BYTES", 0)
    assert dropped_in(draft, step=0.1).response.status_code == 413
    assert browse(technician).post(f"/sessions/{draft.pk}/import/traces/", {"text": "1" * 70_000}).status_code == 413
    assert Import.objects.count() == count


def test_the_upload_page_still_checks_the_csrf_token(draft, technician, browse):
    client = browse(technician)
    client.handler.enforce_csrf_checks = True
    assert client.post(f"/sessions/{draft.pk}/import/traces/", {"text": "1;2"}).status_code == 403


def test_a_method_that_wants_more_at_each_reading_gets_rows_to_finish(technician):
    cases = (json.loads(path.read_text(encoding="utf-8")).get("record", {}) for path in case_files())
    record = next(record for record in cases if record.get("method") == "radar-indirect")
    session = builders.session_from(technician, record | {"runs": [record["runs"][0] | {"emissions": []}]})
    second = 2 * emc.evaluate(record)["runs"][0]["frequency_hz"] / 1e6
    content = sweep({second: -60}, second - 100, second + 100)
    upload = Uploaded(technician, "traces", content, session=session.pk, run=session.runs.get().pk)
    assert [(peak["state"], peak["needs_reason"]) for peak in upload.peaks.values()] == [("unjudged", True)]
    upload.apply()
    assert "unread-row" in blocked_by(session)


def one_level_records():
    found = {}
    for path in case_files():
        record = json.loads(path.read_text(encoding="utf-8")).get("record", {})
        if record.get("runs") and "carrier" in record["runs"][0] and "level" in record["runs"][0]["carrier"]:
            found.setdefault(f"{record['standard']}/{record['method']}", record)
    del found["normy-18/radar-indirect"]
    return {name: record for name, record in found.items() if level_key(engine.find_method(*name.split("/")))}


@pytest.mark.parametrize("name", one_level_records())
def test_the_limit_along_a_trace_is_the_engines_at_every_point(db, name):
    record = one_level_records()[name]
    run = record["runs"][0]
    low, high = (hertz / 1e6 for hertz in emc.evaluate(record)["runs"][0]["control_range_hz"])
    series = read_series(sweep({}, low, high, (high - low) / 600, floor=-80)).series[0]
    compared = compare(Basis.of(record, run, store(Upload(pack(series), "trace", ""))))
    readings = [reading_at(series, index, "level") for index in range(len(series))]
    judged = emc.evaluate(record | {"runs": [run | {"emissions": readings}]})["rows"]
    margins = np.array([row.get("margin_db") for row in judged], float)
    assert (compared.limits - compared.values).tolist() == pytest.approx(margins.tolist(), abs=0.005, nan_ok=True)


@pytest.mark.parametrize(("floor", "warned"), [(-105, False), (-70, False), (-62, True)])
def test_noise_above_the_limit_is_pointed_out(draft, floor, warned):
    # The path loses 49 to 52.1 dB, so readings above -65 to -68.1 dBm fail. One spur at -60 dBm is no noise.
    notes = " ".join(dropped_in(draft, SPUR, floor=floor).data["preview"]["notes"]).replace("\N{NO-BREAK SPACE}", " ")
    assert ("Most of “file0.dat” is above the limit at 80 MHz – 1.28 GHz" in notes) == warned
    assert ("noise" in notes) == warned
