"""From a prescan to the list of final measurements."""

import numpy as np
import pytest

from emc.standards.gost_30805.prescan import prescan, trace_of
from emc.words import InputError
from tests.emc.radiated.site_records import evaluated, flat, high, site
from tests.records import record_of

MHZ = np.arange(30.0, 1001.0)


def sweep(peaks, unit="dBµV", floor=-10.0, detector="peak"):
    values = np.full(len(MHZ), floor, float)
    for mhz, level in peaks.items():
        values[mhz - 30] = level
    return trace_of(MHZ * 1e6, values, unit, detector)


def listed(found):
    return {round(item.frequency_hz / 1e6): round(item.margin_db, 6) for item in found.candidates}


def test_peaks_within_10_db_of_the_limit_are_listed():
    found = prescan(site(), sweep({30: 15, 100: 10, 150: 9.9, 230: 25, 400: 12, 500: 30}))
    assert listed(found) == {30: 5, 100: 10, 230: -5, 500: -3}
    assert (found.trace.unit, found.trace.values[1], found.scanned, found.notes) == ("dBµV/m", 0, ((30e6, 1e9),), ())
    assert found.candidates[0].peak.reading() == {"frequency": "30000000 Hz", "level": "15 dBµV"}


def test_a_peak_in_the_ambient_is_marked_and_kept():
    found = prescan(site(), sweep({100: 25, 200: 25, 300: 25}), sweep({101: 24, 200: 15}))
    assert [(item.in_ambient, item.ambient_level) for item in found.candidates] == [(True, 34), (False, 25), (False, 0)]


def test_a_flat_stretch_over_the_limit_is_not_lost():
    assert min(listed(prescan(site(), sweep({}, floor=22))).values()) == -2


def test_a_field_strength_gets_no_factor_again_and_any_unit_serves():
    record = site(distance="3 m")
    in_dbm = sweep({100: 30 - 106.9897}, "dBm", -120)
    for trace in (sweep({100: 40}, "dBµV/m"), sweep({100: 30}), in_dbm, sweep({100: 100}, "µV/m", 1)):
        assert listed(prescan(record, trace)) == {100: pytest.approx(0.4576, abs=1e-4)}


def test_a_guard_band_widens_the_list():
    rule = {"kind": "guard-band", "uncertainty": "4 dB"}
    assert listed(prescan(site(decision_rule=rule), sweep({100: 6, 200: 5}))) == {100: 14}


def test_above_1_ghz_the_average_limit_chooses():
    found = prescan(high(), trace_of([1e9, 2e9, 3e9, 4e9, 5e9], [0, 35, 0, 33, 0], "dBµV", "peak"))
    assert (listed(found), found.candidates[0].detectors) == ({2000: 5}, ("average", "peak"))


def test_what_is_not_calibrated_is_not_searched():
    record = site()
    record["setup"]["instruments"][1]["antenna_factor"][1][0] = "300 MHz"
    found = prescan(record, sweep({500: 60}))
    assert (found.scanned, found.candidates) == (((30e6, 300e6),), ())
    assert "left out: 700" in str(found.notes[0])


@pytest.mark.parametrize("detector", ["average", "rms", "sample"])
def test_a_scan_that_cannot_prove_the_limit_says_so(detector):
    assert any("cannot prove" in str(note) for note in prescan(site(), sweep({}, detector=detector)).notes)


def two_of_each():
    record = record_of("radiated/step-and-distance")
    receiver, antenna, *_path = record["setup"]["instruments"]
    antenna |= {"phase_centre": [["30 MHz", "1 m"], ["1 GHz", "0 m"]], "reference_point": "0.4 m"}
    antenna["interpolation"] = "log"
    receiver |= {"range": ["9 kHz", "400 MHz"], "loss": [["9 kHz", "1 dB"], ["400 MHz", "2 dB"]]}
    record["setup"]["instruments"] += [
        flat("Second antenna", "antenna", antenna_factor="15 dB/m"),
        flat("Second receiver", "receiver", loss="5 dB"),
    ]
    return record


@pytest.mark.parametrize("name", [None, "in-situ", "loop", "apd"])
def test_the_trace_is_corrected_exactly_as_readings_are(name):
    record = record_of(f"radiated/{name}") if name else two_of_each()
    frequencies = np.geomspace(*evaluated(record)["range_hz"], 25).round()[1:]
    found = prescan(record, trace_of(frequencies, [100] * 24, "dBµV"))
    run = record["runs"][0]
    run["emissions"] = [run["emissions"][0] | {"frequency": f"{at} Hz", "level": "100 dBµV"} for at in frequencies]
    result = evaluated(record)
    assert found.trace.values == pytest.approx([row[result["limit_line"]["value_key"]] for row in result["rows"]])
    assert min(item.margin_db for item in found.candidates) == pytest.approx(result["worst_margins"][0]["margin_db"])


@pytest.mark.parametrize(
    ("record", "unit", "cause"),
    [
        (site(), "dB", "absolute level"),
        (site(), "dBµA", "does not suit"),
        (site(limit_line=None), "dBµV", "Choose the limit line"),
        (site() | {"setup": {"distance": "3 m"}}, "dBµV", "not calibrated"),
        (record_of("radiated/substitution"), "dBµV", "by substitution"),
    ],
)
def test_a_trace_that_cannot_be_judged(record, unit, cause):
    with pytest.raises(InputError, match=cause):
        prescan(record, sweep({}, unit))


@pytest.mark.parametrize(("frequencies", "values"), [([], []), ([1, 2], [1]), ([2, 1], [1, 1]), ([1, 2], [1, np.nan])])
def test_arrays_that_are_no_trace(frequencies, values):
    with pytest.raises(InputError, match="A trace needs"):
        trace_of(frequencies, values, "dBµV")
