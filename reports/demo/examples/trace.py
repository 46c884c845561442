"""ГОСТ Р 50842-95 from an analyser's trace, which is generated here, with one point dropped for a reason."""

import numpy as np

from lab.core.files import Upload
from lab.people.models import User
from measurements.imports import services
from measurements.imports.models import Import
from measurements.imports.traces.review import Review
from measurements.models import Session
from reports.demo.bench import Bench, Example
from reports.demo.examples.matched import SETUP, vhf_setup

BROADCAST_MHZ = 104.2
SIGNALS = {160: -10.5, 320: -72.4, 480: -79.6, 640: -90.8, 800: -95.1, 181.4: -93.5, BROADCAST_MHZ: -63.7}
"""Readings in dBm, by megahertz."""
REASON = "Сигнал вещательной станции: наблюдается и при выключенном радиопередатчике"


def sweep() -> bytes:
    """An ASCII export as a Rohde & Schwarz analyser writes it."""
    hertz = np.arange(700, 13001) * 100_000
    levels = np.random.default_rng(0).normal(-109, 1.1, len(hertz)) + hertz / 5e8
    for megahertz, level in SIGNALS.items():
        levels[np.abs(hertz - megahertz * 1e6).argmin()] = level
    head = ["Type;Example;", "RBW;100000;Hz", "x-Unit;Hz;", "y-Unit;dBm;", "Trace 1;;", "Detector;MAXPEAK;"]
    rows = (f"{frequency};{level:.2f};" for frequency, level in zip(hertz, levels, strict=True))
    return "\r\n".join([*head, f"Values;{len(hertz)};", *rows, ""]).encode()


def drop_trace(technician: User, session: Session) -> None:
    upload = Upload(sweep(), "пример-160МГц.dat", services.BYTES)
    batch = services.start_import(technician, Import(kind=Import.Kind.TRACES, session=session), [upload])
    # The example may be made with no worker running.
    services.read_source(batch.sources.get().pk)
    review = services.preview_of(batch)
    assert isinstance(review, Review)
    dropped = {offer.id: REASON for offer in review.offers if offer.point.frequency_hz == BROADCAST_MHZ * 1e6}
    services.apply_import(technician, services.revise_import(technician, batch, {}, {}, dropped))


def examples(bench: Bench) -> list[Example]:
    transmitter = {
        "model": "Радиостанция «Пример-10»",
        "serial_number": "0144",
        "service": "land-mobile",
        "station": "mobile",
        "emission_class": "F3E",
        "necessary_bandwidth": "16 кГц",
        "power": "10 Вт",
    }
    record = bench.record("gost-r-50842-95", "matched", transmitter=transmitter, setup=vhf_setup(bench), runs=[])
    return [Example("gost-r-50842-95-trace", SETUP, record, before_freezing=drop_trace)]
