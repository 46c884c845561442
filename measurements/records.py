"""From a session's models to the engine's record, and to the particulars that a protocol prints beside it."""

from collections.abc import Sequence

from emc.cells import assemble
from emc.record import FORMAT
from emc.schema import Part, fields_of, parts_in
from emc.shapes import Json
from lab.equipment.models import Calibration, InForce, Instrument
from lab.people.models import Laboratory
from measurements.evidence import keepers
from measurements.models import AMBIENT, AMBIENT_OPTIONS, Deviation, Session


def _filled(**values: object) -> Json:
    return {key: value for key, value in values.items() if value}


def chain_of(session: Session) -> list[tuple[Instrument, InForce]]:
    """The session's instruments, each with the calibrations in force on the day of measurement."""
    links = session.links.select_related("instrument").prefetch_related("instrument__calibrations")
    return [(link.instrument, link.instrument.in_force(session.measured_on)) for link in links]


def calibrations_in(chain: Sequence[tuple[Instrument, InForce]]) -> set[Calibration]:
    return {found for _instrument, history in chain for found in (history.verification, history.curves) if found}


IDENTITY = ("name", "role", "type", "serial_number", "register_number")


def certified(history: InForce) -> Json:
    """What an instrument's calibrations put into a record."""
    verification, curves = history.verification, history.curves
    numbers = dict.fromkeys(found.certificate_number for found in (verification, curves) if found)
    data = _filled(certificate="; ".join(filter(None, numbers))[:200])
    if verification and verification.valid_until:
        data["verified_until"] = verification.valid_until.isoformat()
        # A calibration without a certificate came from a record, which need not say when it was done.
        data |= {"verified_on": verification.calibrated_on.isoformat()} if verification.certificate_number else {}
    return data | (curves.record_values() if curves else {})


def _instrument(instrument: Instrument, history: InForce, part: type[Part]) -> Json:
    identity = _filled(**{key: getattr(instrument, key) for key in IDENTITY})
    return identity | instrument.record_values(part) | certified(history)


def record_head(session: Session, chain: Sequence[tuple[Instrument, InForce]]) -> Json:
    """The record without its readings."""
    record = session.declared_method.record
    setup_part = parts_in(record, "setup")[0]
    instrument_part = parts_in(setup_part, "instruments")[0]
    climate = {key: text for key, name in AMBIENT_OPTIONS.items() if (text := getattr(session, name))}
    transmitter, options = session.transmitter, assemble(fields_of(session.cell_part()), session.cells | climate).data
    from_register = [field for field in fields_of(setup_part) if not field.entry.per_session]
    return {
        "format": FORMAT,
        "standard": session.standard,
        "method": session.method,
        "measured_on": session.measured_on.isoformat(),
        "transmitter": {
            **_filled(model=transmitter.model, serial_number=transmitter.serial_number),
            **transmitter.record_values(parts_in(record, "transmitter")[0]),
        },
        "setup": {
            **assemble(from_register, session.setup_cells).data,
            **options.pop("setup", {}),
            "instruments": [_instrument(instrument, history, instrument_part) for instrument, history in chain],
        },
        **options,
    }


def particulars(session: Session, deviations: Sequence[Deviation]) -> Json:
    """What ISO/IEC 17025, 7.8 asks a report to state, copied so that later edits of the registers cannot reach it."""
    laboratory, customer = Laboratory.current(), session.customer
    ambient = {name: session.ambient(name) for name in AMBIENT}
    return {
        "laboratory": {
            **{key: getattr(laboratory, key) for key in ("name", "address", "contacts", "accreditation_number")},
            "logo": laboratory.logo_id,
        },
        "time_zone": laboratory.time_zone,
        "customer": {key: getattr(customer, key, "") for key in ("name", "address", "tax_number", "contacts")},
        "manufacturer": session.transmitter.manufacturer,
        "item_condition": session.item_condition,
        "place": session.place,
        "received_on": session.received_on.isoformat() if session.received_on else "",
        "ambient": {name: [value.number, value.unit.symbol] for name, value in ambient.items() if value},
        "technician": {"name": session.technician.full_name, "position": session.technician.position},
        "accepted_by": {deviation.code: deviation.accepted_by.full_name for deviation in deviations},
        "remarks": session.remarks,
        "example": session.example,
        **{key: value for keeper in keepers() for key, value in keeper.particulars(session).items()},
    }
