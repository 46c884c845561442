"""From a whole record to a session, matching or creating its transmitter and instruments.

Nothing that is registered is overwritten: where a record contradicts a register, the import is refused.
"""

from datetime import date
from typing import Any

from django.utils.translation import gettext

import emc
from emc import engine, registers
from emc.cells import to_cells
from emc.instruments import Curves
from emc.schema import Part, Problem, Refused, fields_of, validate
from emc.shapes import Json
from emc.words import Message, _
from lab.core.models import WithCells
from lab.core.operations import operation
from lab.core.roles import MANAGERS, has_role
from lab.core.services import save_entry
from lab.equipment.models import Calibration, Instrument, Setup, Transmitter
from lab.equipment.services import save_calibration, save_setup
from lab.people.models import User
from measurements import rows
from measurements.models import AMBIENT_OPTIONS, Reading, Session
from measurements.records import IDENTITY
from measurements.services import accept_deviation, save_session


def _cells(part: type[Part], data: Json) -> dict[str, str]:
    return to_cells(fields_of(part), data)


def _meaning(part: type[Part], data: Json) -> dict[str, Any]:
    """Values as they compare: "10 W" and "10,0 Вт" are one."""
    parsed = validate(part, {key: value for key, value in data.items() if key in part.model_fields})
    return {name: (value.dimension, value.value) if hasattr(value, "dimension") else value for name, value in parsed}


def _differing(entry: WithCells, data: Json) -> list[str]:
    stored, given = _meaning(entry.cell_part(), entry.record_values()), _meaning(entry.cell_part(), data)
    return [name for name in given if given[name] != stored[name]]


def _contradiction(path: str, entry: object) -> Refused:
    message = Message(
        _("This differs from what is registered for {entry}, which is never overwritten."), entry=str(entry)
    )
    return Refused(Problem(path, message))


def _transmitter(actor: User, data: Json) -> Transmitter:
    serial = data.get("serial_number") or ""
    for known in Transmitter.objects.filter(model=data["model"], serial_number=serial):
        if not (differing := _differing(known, data)):
            return known
        if serial:
            raise _contradiction(f"transmitter.{differing[0]}", known)
    cells = _cells(registers.transmitter_part(), data)
    return save_entry(actor, Transmitter(model=data["model"], serial_number=serial, cells=cells))


def _calibration_differs(instrument: Instrument, data: Json, day: date) -> str:
    """The first key in which the calibrations in force differ from the record's; empty if they agree."""
    history = instrument.in_force(day)
    until = history.verification.valid_until if history.verification else None
    if (until and until.isoformat()) != data.get("verified_until"):
        return "verified_until"
    return next(iter(_differing(history.curves or Calibration(), data)), "")


def _instrument(actor: User, data: Json, day: date, path: str, taken: list[Instrument]) -> Instrument:
    identity = {key: data.get(key) or "" for key in IDENTITY}
    numbered = bool(identity["serial_number"])
    lookup = {key: identity[key] for key in ("role", "type", "serial_number")} if numbered else identity
    for known in Instrument.objects.filter(**lookup).exclude(pk__in=[item.pk for item in taken]):
        ratings, calibration = _differing(known, data), _calibration_differs(known, data, day)
        if not ratings and not calibration:
            return known
        if numbered:
            dated = data.get("verified_on")
            if ratings or not dated or known.calibrations.filter(calibrated_on__range=(dated, day)).exists():
                raise _contradiction(f"{path}.{[*ratings, calibration][0]}", known)
            _add_calibration(actor, known, data, day)
            if calibration := _calibration_differs(known, data, day):
                raise _contradiction(f"{path}.{calibration}", known)
            return known
    instrument = save_entry(actor, Instrument(**identity, cells=_cells(registers.instrument_part(), data)))
    _add_calibration(actor, instrument, data, day)
    return instrument


def _add_calibration(actor: User, instrument: Instrument, data: Json, day: date) -> None:
    until, cells = data.get("verified_until"), _cells(Curves, data)
    if until or cells:
        calibration = Calibration(
            instrument=instrument,
            certificate_number=data.get("certificate") or "",
            calibrated_on=data.get("verified_on") or min(day.isoformat(), until or "9999"),
            valid_until=until,
            cells=cells,
        )
        save_calibration(actor, calibration)


def _setup(actor: User, data: Json, day: date, name: str) -> Setup:
    chain: list[Instrument] = []
    for index, instrument in enumerate(data.get("instruments", [])):
        chain.append(_instrument(actor, instrument, day, f"setup.instruments.{index}", chain))
    if not chain:
        raise Refused(Problem("setup.instruments", Message(_("A session needs one instrument or more."))))
    candidates = Setup.objects.filter(links__instrument=chain[0], links__position=0).prefetch_related(
        "links__instrument"
    )
    known = next((setup for setup in candidates if setup.chain == chain and not _differing(setup, data)), None)
    return known or save_setup(actor, Setup(name=name, cells=_cells(registers.setup_part(), data)), chain)


def import_record(actor: User, record: Any, *, setup_name: str = "", **details: Any) -> Session:
    """`details` are the session's own fields. Deviations are not taken over: only a manager here can accept one."""
    emc.evaluate(record)
    return _store(actor, record, setup_name, details)


@operation
def import_with_deviations(actor: User, record: Any) -> Session:
    """The importing manager accepts the record's deviations in their own name."""
    accepted = {item["code"]: item["accepted"] for item in emc.evaluate(record)["findings"] if "accepted" in item}
    if accepted and not has_role(actor, MANAGERS):
        message = Message(
            _("Only a manager can import accepted deviations. Leave them out, and have them accepted here.")
        )
        raise Refused(Problem("accepted_deviations", message))
    session = _store(actor, record, "", {})
    for code, reason in accepted.items():
        accept_deviation(actor, session, code, reason)
    return session


@operation
def _store(actor: User, record: Json, setup_name: str, details: dict[str, Any]) -> Session:
    method, day = engine.find_method(record["standard"], record["method"]), date.fromisoformat(record["measured_on"])
    transmitter = _transmitter(actor, record["transmitter"])
    setup_name = setup_name or gettext("From the record of %(item)s") % {"item": transmitter.model[:150]}
    options = _cells(registers.options_part(method.record), record)
    climate = {name: options.pop(key) for key, name in AMBIENT_OPTIONS.items() if key in options}
    session = Session(
        **{"technician": actor, **details, **climate},
        standard=record["standard"],
        method=record["method"],
        measured_on=day,
        transmitter=transmitter,
        setup=_setup(actor, record.get("setup", {}), day, setup_name),
        cells=options,
    )
    save_session(actor, session)
    for run in record.get("runs", []):
        readings = [_cells(method.reading, emission) for emission in run.get("emissions", [])]
        rows.add_run(actor, session, _cells(method.run, run), readings)
    for entry in record.get("parameters", []):
        cells = _cells(method.parameters[entry["parameter"]].part, entry)
        rows.save_row(actor, Reading(session=session, parameter=entry["parameter"]), cells)
    return session
