"""A bench with flat losses, so that expected levels can be worked out in one's head."""

import math

import pytest

import emc
from emc.engine import find_method
from emc.schema import validate

GOST, NORMY = "gost-r-50842-95", "normy-18"
LOSS_DB = 60
"""40 dB in the coupler and 20 dB in the attenuator."""
lg = math.log10


def near(value):
    return pytest.approx(value, abs=1e-3)


def flat(value):
    return [["1 kHz", value], ["400 GHz", value]]


def instrument(role, **values):
    return {"name": role, "role": role, "verified_until": "2030-01-01", **values}


def reading(megahertz, feeder_dbm, **more):
    return {"frequency": f"{megahertz} MHz", "level": f"{feeder_dbm - LOSS_DB} dBm", **more}


def run(megahertz=160, carrier_dbm=40, *emissions, **more):
    return {
        "carrier": reading(megahertz, carrier_dbm),
        "bandwidth": "1 MHz",
        "scanned": [["1 kHz", "400 GHz"]],
        "emissions": list(emissions),
        **more,
    }


def record(*runs, standard=GOST, method="matched", transmitter=None, setup=None, ratings=None, extra=(), **more):
    """A 10 W fixed station. A transmitter's field given as None is left out."""
    described = {
        "model": "Bench",
        "service": "fixed",
        "station": "stationary",
        "emission_class": "F3E",
        "necessary_bandwidth": "16 kHz",
        "installed_on": "2019-06-01",
        "power": "10 W",
        **(transmitter or {}),
    }
    parts = {"coupler": {"loss": flat("40 dB")}, "attenuator": {"loss": flat("20 dB")}, "receiver": {}}
    instruments = [instrument(role, **{**values, **(ratings or {}).get(role, {})}) for role, values in parts.items()]
    return {
        "format": 1,
        "standard": standard,
        "method": method,
        "measured_on": "2026-03-02",
        "transmitter": {key: value for key, value in described.items() if value is not None},
        "setup": {"instruments": [*instruments, *extra], **(setup or {})},
        "runs": list(runs),
        **more,
    }


def evaluate(*runs, **options):
    return emc.evaluate(record(*runs, **options))


def method_and_record(data):
    method = find_method(data["standard"], data["method"])
    return method, validate(method.record, data)


def found(result, reason):
    return [finding for finding in result["findings"] if finding["reason"] == reason]


def blocking(result):
    return {finding["reason"] for finding in result["findings"] if finding["severity"] == "blocks"}


def refused_at(data):
    with pytest.raises(emc.Refused) as refusal:
        emc.evaluate(data)
    return [problem.path for problem in refusal.value.problems]


def limit_of(standard, megahertz, emission=None, on="2026-03-02", options=None, **transmitter):
    """Attenuation, power in dBm and whether the limit is reconstructed; None where there is no limit."""
    emission = reading(2 * megahertz, -90) | (emission or {})
    result = evaluate(
        run(megahertz, 40, emission), standard=standard, transmitter=transmitter, measured_on=on, **(options or {})
    )
    row, codes = result["rows"][0], {finding["code"] for finding in result["findings"]}
    if "no-limit" in codes:
        assert row["verdict"] == "incomplete"
        return None
    return row["limit_attenuation_db"], row["limit_dbm"], "reconstructed-limit" in codes


def dbm(watts):
    return 10 * lg(watts) + 30
