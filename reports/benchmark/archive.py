"""Years of finished work, written straight into PostgreSQL as varied copies of one real session.

For every 100 sessions there are 100 protocols, 50 transmitters and 2 customers. The 40 newest are still in work.
"""

from typing import Any

from django.db import connection, transaction
from django.db.models import Model

from lab.core.roles import Role
from lab.core.search import fold
from lab.people.models import User
from reports.models import Protocol

FIRST_ID = 1_000_000
"""Copy number `n` of anything has the id FIRST_ID + n, clear of the rows that the services made."""
STAFF = 10
MODELS = ("Радиостанция", "Передатчик", "Ретранслятор", "Радиомодем", "Радиомаяк")
NEWEST_YEAR, YEARS = 2025, 10
ID = f"{FIRST_ID} + n"


def _copy(original: Model, first: int, last: int, **columns: str) -> None:
    """Insert copies `first` to `last`. A column is the original's unless it is given, as SQL over the number `n`."""
    meta, quote = original._meta, connection.ops.quote_name
    values = (
        {field.column: f"original.{quote(str(field.column))}" for field in meta.concrete_fields} | {"id": ID} | columns
    )
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO {meta.db_table} ({', '.join(quote(str(name)) for name in values)}) "
            f"SELECT {', '.join(values.values())} FROM {meta.db_table} original, generate_series(%s, %s) n "
            "WHERE original.id = %s ORDER BY n",
            [first, last, original.pk],
        )


def _named(**columns: str) -> dict[str, str]:
    """These columns with the search text that follows from them. Their words are folded here, as `SearchText` does."""
    return columns | {"search_text": " || ' ' || ".join(map(fold, columns.values()))}


def serial_number(transmitter: int) -> str:
    return f"{transmitter * 7919 % 10**7:07}"


def _registers(session: Any, sessions: int) -> None:
    _copy(session.technician, 1, STAFF, **_named(username="'staff-' || n", full_name="'Испытатель ' || n"))
    _copy(session.customer, 0, sessions // 50, **_named(name="'Предприятие ' || lpad(n::text, 5, '0') || '-П'"))
    identity = _named(
        model=f"(array{list(MODELS)})[mod(n, {len(MODELS)}) + 1] || ' Р-' || (100 + mod(n, 199))",
        serial_number="lpad(mod(n * 7919::bigint, 10000000)::text, 7, '0')",
        manufacturer="'Завод ' || mod(n, 40)",
    )
    _copy(session.transmitter, 0, sessions // 2, customer_id=f"{FIRST_ID} + mod(n, {sessions // 50 + 1})", **identity)


def fill(protocol: Protocol, sessions: int) -> User:
    """Gives a manager who has drafts, and protocols to sign."""
    session, age = protocol.session, f"({sessions} - n)"
    year = f"{NEWEST_YEAR} - {age} * {YEARS} / {sessions}"
    day = f"make_date({NEWEST_YEAR}, 12, 31) - {age} * {365 * YEARS} / {sessions}"
    _registers(session, sessions)
    # A session and its snapshot name each other, which the constraints allow within one transaction.
    with transaction.atomic():
        _copy(
            session,
            1,
            sessions,
            transmitter_id=f"{FIRST_ID} + n / 2",
            customer_id=f"{FIRST_ID} + mod(n / 2, {sessions // 50 + 1})",
            technician_id=f"{FIRST_ID + 1} + mod(n, {STAFF})",
            snapshot_id=f"CASE WHEN {age} >= 20 THEN {ID} END",
            state=f"CASE WHEN {age} < 20 THEN 'draft' WHEN {age} < 40 THEN 'frozen' ELSE 'issued' END",
            measured_on=day,
            received_on=day,
        )
        # No list reads a record or a result, and PostgreSQL keeps such long texts outside the table.
        verdict = "CASE WHEN mod(n, 10) = 0 THEN 'fail' ELSE 'pass' END"
        _copy(protocol.snapshot, 1, sessions, session_id=ID, verdict=verdict, record_json="'{}'", result_json="'{}'")
    _copy(
        protocol,
        1,
        sessions,
        session_id=ID,
        snapshot_id=ID,
        year=year,
        sequence="n",
        search_text=f"{year} || '-' || lpad(n::text, greatest(4, length(n::text)), '0')",
        state=f"CASE WHEN {age} < 20 THEN 'void' WHEN {age} < 40 THEN 'performed' ELSE 'issued' END",
        issued_at=f"CASE WHEN {age} >= 40 THEN {day} END",
        public_id="md5(n::text)",
    )
    for place, link in enumerate(session.links.all()):
        _copy(link, 1, sessions, id=f"{FIRST_ID * (place + 1)} + n", session_id=ID)
    User.objects.filter(pk=FIRST_ID + 1).update(role=Role.MANAGER)
    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE")
    return User.objects.get(pk=FIRST_ID + 1)
