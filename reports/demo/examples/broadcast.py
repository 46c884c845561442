"""ГОСТ 13924-80: full tests of an AM and a stereo FM transmitter."""

from typing import Any

from emc.standards.gost_13924.examples import example_record
from emc.words import Voice
from reports.demo.bench import Bench, Example

INSTRUMENTS = (
    ("Измеритель модуляции", "modulation-meter", "ИМ-4"),
    ("Измеритель нелинейных искажений", "distortion-meter", "ИНИ-2"),
    ("Генератор звуковых частот", "generator", "ГЗ-1"),
    ("Вольтметр", "voltmeter", "В-6"),
    ("Частотомер", "frequency-counter", "Ч-9"),
    ("Анализатор спектра", "receiver", "АС-3"),
    ("Ваттметр", "power-meter", "ВМ-5"),
    ("Эквивалент нагрузки с водяным охлаждением", "load", "ЭН-В"),
)
TRANSMITTERS = {"am": ("lf-mf", "Передатчик «Пример СЧ-150»"), "fm-stereo": ("vhf-stereo", "Передатчик «Пример ОВЧ-4»")}


def _in_russian(value: Any) -> Any:
    """Quantities as a Russian technician would type them."""
    if isinstance(value, dict):
        return {key: _in_russian(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_in_russian(item) for item in value]
    # Dates and codes have no space, and keep their hyphens.
    return Voice(russian=True).value("typed", value) if " " in str(value) else value


def examples(bench: Bench) -> list[Example]:
    instruments = [
        bench.instrument(name, role, serial, type=kind) for serial, (name, role, kind) in enumerate(INSTRUMENTS, 401)
    ]
    found = []
    for name, (band, model) in TRANSMITTERS.items():
        record = _in_russian(example_record(band, bench.today.isoformat())) | {"setup": {"instruments": instruments}}
        record["transmitter"] |= {"model": model, "serial_number": "0003"}
        record["conditions"] |= {"temperature": "22,5 °C", "humidity": "45 %", "pressure": "100,2 кПа"}
        found.append(Example(f"gost-13924-80-{name}", "Стенд для вещательных передатчиков", record))
    return found
