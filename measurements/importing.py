"""From a whole record to a session, all or nothing."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext

import emc
from emc import engine, registers
from emc.method import Method
from emc.schema import Refused, validate
from emc.shapes import Json
from emc.words import _
from lab.audit.services import log
from lab.core.operations import operation
from lab.core.roles import MANAGERS, has_role
from lab.people.models import User
from measurements import rows
from measurements.assessment import assess
from measurements.matching import (
    cells_of,
    match_customer,
    match_setup,
    match_transmitter,
    meaning,
    placed_at,
    refusal,
)
from measurements.models import AMBIENT_OPTIONS, Reading, Session
from measurements.records import IDENTITY, chain_of
from measurements.services import accept_deviation, save_session

KNOWN_TO_THE_REGISTER = (*IDENTITY, "certificate", "verified_on")
"""An instrument's keys that a record may leave to the register."""
ITS_OWN = ("name", "verified_on")
"""The register keeps its name for an instrument, and shows a date only beside a certificate."""


@dataclass
class Incoming:
    """A record that the engine can read. Reading it is slow, so it is done before the operation that stores it."""

    record: Json
    result: Json

    @classmethod
    def of(cls, record: Any) -> "Incoming":
        if _readings_in(record) > rows.MAX_READINGS:
            raise refusal("runs", _("A session holds at most {most} readings."), most=rows.MAX_READINGS)
        return cls(record, emc.evaluate(record))

    @property
    def method(self) -> Method:
        return engine.find_method(self.record["standard"], self.record["method"])

    @cached_property
    def parsed(self) -> Any:
        return validate(self.method.record, self.record)


def _readings_in(record: Any) -> int:
    def listed(node: Any, key: str) -> list[Any]:
        return node[key] if isinstance(node, dict) and isinstance(node.get(key), list) else []

    return len(listed(record, "parameters")) + sum(len(listed(run, "emissions")) for run in listed(record, "runs"))


def import_record(actor: User, record: Any, *, setup_name: str = "", **details: Any) -> Session:
    """`details` are the session's own fields. Deviations are not taken over: only a manager here can accept one."""
    return _store(actor, Incoming.of(record), setup_name, details)


@operation
def import_whole(actor: User, incoming: Incoming, details: Json) -> Session:
    """The session says what the record says, or there is none. The importing manager accepts its deviations."""
    accepted = {item["code"]: item["accepted"] for item in incoming.result["findings"] if "accepted" in item}
    if accepted and not has_role(actor, MANAGERS):
        text = _("Only a manager can import accepted deviations. Leave them out, and have them accepted here.")
        raise refusal("accepted_deviations", text)
    if isinstance(details.get("customer"), dict):
        details = details | {"customer": match_customer(actor, details["customer"])}
    _check_climate(incoming, details)
    started = timezone.now()
    session = _store(actor, incoming, "", details)
    _check_certificates_dated(incoming, session, started)
    _check_nothing_lost(incoming, session)
    for code, reason in accepted.items():
        accept_deviation(actor, session, code, reason)
    return session


def _check_climate(incoming: Incoming, details: Json) -> None:
    options = cells_of(registers.options_part(incoming.method.record), incoming.record)
    for key, name in AMBIENT_OPTIONS.items():
        if key in options and details.get(name):
            typed = Session(**{name: details[name]})
            with placed_at("session"):
                typed.clean()
            if meaning(typed.ambient(name)) != meaning(getattr(incoming.parsed.conditions, name)):
                raise refusal(f"session.{name}", _("The record gives another value in `{key}`."), key=key)


def _check_certificates_dated(incoming: Incoming, session: Session, started: datetime) -> None:
    """An undated calibration is registered under the day of measurement, which would be printed as a certificate's."""
    for index, (_instrument, history) in enumerate(chain_of(session)):
        given, added = incoming.parsed.setup.instruments[index], history.verification
        if added and added.created_at >= started and given.certificate and not given.verified_on:
            text = _("Give the date of this certificate: the protocol prints it.")
            raise refusal(f"setup.instruments.{index}.verified_on", text)


def _check_nothing_lost(incoming: Incoming, session: Session) -> None:
    """A record can hold what no register or cell can; dropping that could change the verdict."""
    assessment = assess(session)
    if assessment.head_problems:
        raise Refused(*assessment.head_problems)
    given, kept = meaning(incoming.parsed), meaning(assessment.valid_record)
    for record in (given, kept):
        record["accepted_deviations"] = None
    for name in AMBIENT_OPTIONS.values():
        if (climate := given.get("conditions")) and climate.get(name) is None:
            climate[name] = kept["conditions"].get(name)
    for named, registered in zip(given["setup"]["instruments"], kept["setup"]["instruments"], strict=True):
        named |= {key: registered[key] for key in KNOWN_TO_THE_REGISTER if named[key] is None or key in ITS_OWN}
    for path in _differences(given, kept):
        raise refusal(".".join(path), _("A session cannot keep this as it is given, so nothing was imported."))


def _differences(given: Any, kept: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[str, ...]]:
    if isinstance(given, list) and isinstance(kept, list):
        given, kept = dict(enumerate(given)), dict(enumerate(kept))
    if isinstance(given, dict) and isinstance(kept, dict):
        for key in given | kept:
            yield from _differences(given.get(key), kept.get(key), (*path, str(key)))
    elif given != kept:
        yield path


@operation
def _store(actor: User, incoming: Incoming, setup_name: str, details: Json) -> Session:
    record, parsed, method = incoming.record, incoming.parsed, incoming.method
    transmitter = match_transmitter(actor, parsed.transmitter, record["transmitter"], details.get("customer"))
    setup_name = setup_name or gettext("From the record of %(item)s") % {"item": transmitter.model[:150]}
    options = cells_of(registers.options_part(method.record), record)
    climate = {name: options.pop(key) for key, name in AMBIENT_OPTIONS.items() if key in options}
    session = Session(
        **{"technician": actor, **details, **climate},
        standard=record["standard"],
        method=record["method"],
        measured_on=parsed.measured_on,
        transmitter=transmitter,
        setup=match_setup(actor, parsed.setup, record.get("setup", {}), parsed.measured_on, setup_name),
        cells=options,
    )
    places = {name: f"session.{name}" for name in details} | {
        name: key for key, name in AMBIENT_OPTIONS.items() if name in climate
    }
    with placed_at("", places | {"__all__": "session"}):
        save_session(actor, session)
    _add_rows(actor, session, method, record)
    return session


def _add_rows(actor: User, session: Session, method: Method, record: Json) -> None:
    """Readings go in together: the engine has read them, and saving thousands one by one would hold up every writer."""
    readings: dict[str, Reading] = {}
    for index, values in enumerate(record.get("runs", [])):
        with placed_at(f"runs.{index}"):
            run = rows.add_run(actor, session, cells_of(method.run, values))
        for place, emission in enumerate(values.get("emissions", [])):
            readings[f"runs.{index}.emissions.{place}"] = Reading(run=run, cells=cells_of(method.reading, emission))
    for index, entry in enumerate(record.get("parameters", [])):
        cells = cells_of(method.parameters[entry["parameter"]].part, entry)
        readings[f"parameters.{index}"] = Reading(parameter=entry["parameter"], cells=cells)
    for position, (path, reading) in enumerate(readings.items(), 1):
        reading.session, reading.position, reading.version = session, position, 1
        if any(len(text) > rows.MAX_CELL_LENGTH for text in reading.cells.values()):
            message = gettext("A cell holds at most %(most)s characters.") % {"most": rows.MAX_CELL_LENGTH}
            raise ValidationError({path: message})
    for reading in Reading.objects.bulk_create(readings.values(), batch_size=500):
        log(actor, session, "created", None, reading.cells, part=str(reading))
