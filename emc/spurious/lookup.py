"""Which limit applies to a transmitter and why, and what else follows from its carrier frequency."""

from collections.abc import Sequence

from emc.findings import text_of
from emc.method import Fact, Table
from emc.spurious.limit import Limit, NoLimit, describe, origin
from emc.spurious.record import SpuriousRecord
from emc.spurious.rules import LEAST_BANDWIDTHS, Rules, Situation
from emc.transmitters import SERVICES, STATIONS
from emc.words import Message, _

UP_TO = _("up to {edge_hz}")


def _why(record: SpuriousRecord, carrier_hz: float, limit: Limit) -> Message:
    if record.limit:
        return Message(_("An own limit is given, and takes the place of the standard's."))
    transmitter = record.transmitter
    known = [Message(SERVICES[transmitter.service])] if transmitter.service else []
    if transmitter.station:
        known.append(Message(_("kind of station: {station_words}"), station_words=STATIONS[transmitter.station]))
    if transmitter.emission_class:
        known.append(Message(_("class {name}"), name=transmitter.emission_class))
    known.append(Message(_("carrier {carrier_hz}"), carrier_hz=carrier_hz))
    known.append(Message(_("mean power {power_w}"), power_w=transmitter.power.value))
    if limit.peak:
        known.append(Message(_("peak power {power_w}"), power_w=transmitter.envelope_power.value))
    why = Message(_("{known}. This leads to: {row}."), known=known, row=Message(limit.row))
    return Message("{reason} {why}", reason=Message(limit.reason), why=why) if limit.reason else why


def limit_facts(rules: Rules, record: SpuriousRecord, carrier_hz: float) -> list[Fact]:
    clause = rules.clauses["limit"]
    try:
        limit = rules.limit(Situation(record, carrier_hz))
    except NoLimit as reason:
        return [Fact(_("Limit"), text_of(reason.finding(clause)), clause)]
    shown = limit.as_json()
    lines = [
        Fact(_("Limit"), Message(_("{limit} ({origin})"), limit=describe(shown), origin=origin(shown)), limit.clause),
        Fact(_("Why this limit"), _why(record, carrier_hz, limit), limit.clause),
    ]
    if limit.reconstructed:
        lines.append(Fact(_("Reconstructed from a damaged print"), Message(limit.reconstructed.text), limit.clause))
    if limit.prospective:
        lines.append(Fact(_("Prospective limit, for information"), Message(limit.prospective), limit.clause))
    return lines


def search_words(span: tuple[float, float], offset: float | None) -> Message:
    search = Message("{range_hz}", range_hz=span)
    if not offset:
        return search
    return Message(_("{search}, except ±{offset_hz} around the carrier"), search=search, offset_hz=offset)


def facts(rules: Rules, record: SpuriousRecord, carrier_hz: float) -> list[Fact]:
    search = search_words(rules.control_range(record, carrier_hz), rules.excluded_offset(record, carrier_hz))
    least = Message(_("{least_hz} or more"), least_hz=rules.least_bandwidth(record, carrier_hz))
    return [
        *limit_facts(rules, record, carrier_hz),
        Fact(_("Range to search"), search, rules.clauses["range"]),
        Fact(_("Receiver bandwidth"), least, rules.clauses["bandwidth"]),
        *rules.facts(record, carrier_hz),
    ]


def by_carrier(edges: Sequence[float], below: str = UP_TO) -> list[Message]:
    """The first column of a table whose rows each serve up to an edge; the last edge is infinite."""
    return [*(Message(below, edge_hz=edge) for edge in edges[:-1]), Message(_("higher"))]


def least_bandwidths(clause: str) -> Table:
    carriers = by_carrier([edge for edge, _least in LEAST_BANDWIDTHS], _("below {edge_hz}"))
    widths = [Message("{least_hz}", least_hz=least) for _edge, least in LEAST_BANDWIDTHS]
    rows = list(zip(carriers, widths, strict=True))
    return Table(Message(_("Least receiver bandwidth")), (_("Carrier"), _("Receiver bandwidth")), rows, clause)
