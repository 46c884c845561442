"""The scratch laboratory's people and sessions, made through the same services as the pages use."""

import itertools
import math
import time
from collections.abc import Callable, Sequence

from django.db import transaction
from django.utils import timezone

from emc.shapes import Json
from lab.core.installation import prepare
from lab.core.roles import Role
from lab.jobs.models import Job
from lab.people.models import Customer, User
from measurements.importing import import_record
from measurements.models import Session
from reports.demo.bench import Bench, curve
from reports.demo.examples.matched import run, vhf_setup
from reports.demo.laboratory import ACCOUNTS, CUSTOMER, create_accounts
from reports.models import Protocol
from reports.services import freeze, return_to_draft

CARRIERS_MHZ = (146.5, 160, 173.5)
EMISSIONS_IN_RUN = 1000
PATIENCE_SECONDS = 180

_serials = itertools.count(1)


def found() -> None:
    prepare()
    create_accounts()


def person(role: Role) -> User:
    return User.objects.get(username=ACCOUNTS[role][0])


def record_with(emissions: int, curve_points: int = 0) -> Json:
    """A passing test on a matched load, on three carriers, through a coupler, an attenuator and a cable."""
    bench, runs = Bench(timezone.localdate()), len(CARRIERS_MHZ)
    runs *= math.ceil(emissions / runs / EMISSIONS_IN_RUN)
    setup = vhf_setup(bench)
    for instrument in setup["instruments"] if curve_points else ():
        if "loss" in instrument:
            start = float(instrument["loss"][0][1].split()[0].replace(",", "."))
            shares = [step / (curve_points - 1) for step in range(curve_points)]
            instrument["loss"] = curve("дБ", *((30 + 1970 * share, start + share) for share in shares))
            instrument["serial_number"] += f"/{curve_points}"
    found = [(1.2 + 6.6 * index / emissions, -75 - index * 7 % 200 / 10) for index in range(emissions)]
    transmitter = {
        "model": "Радиостанция «Пример-10»",
        "serial_number": f"{next(_serials):04}",
        "service": "land-mobile",
        "station": "mobile",
        "emission_class": "F3E",
        "necessary_bandwidth": "16 кГц",
        "power": "10 Вт",
        "tuning_range": ["146 МГц", "174 МГц"],
    }
    typed = [run(CARRIERS_MHZ[index % 3], -10.5, *found[index::runs]) for index in range(runs)]
    return bench.record("gost-r-50842-95", "matched", transmitter=transmitter, setup=setup, runs=typed)


def session_with(emissions: int, curve_points: int = 0, technician: User | None = None) -> Session:
    record = record_with(emissions, curve_points)
    return import_record(
        technician or person(Role.TECHNICIAN),
        record,
        setup_name="Стенд",
        customer=Customer.objects.get_or_create(name=CUSTOMER)[0],
        received_on=record["measured_on"],
        place="Экранированная камера",
        item_condition="комплектен, без видимых повреждений",
        temperature="22,5",
        humidity="45",
    )


def wait_until(condition: Callable[[], object], pause: float) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        if time.monotonic() > deadline:
            errors = Job.objects.filter(state=Job.State.FAILED).values_list("error", flat=True)
            raise TimeoutError(f"The workers did not finish in {PATIENCE_SECONDS} s. {' '.join(errors)}")
        time.sleep(pause)


def freeze_all(sessions: Sequence[Session]) -> list[Protocol]:
    """In one transaction, so that the workers get the whole queue at once."""
    with transaction.atomic():
        return [freeze(session.technician, session) for session in sessions]


def wait_for_pdfs(protocols: Sequence[Protocol], pause: float = 0.05) -> None:
    waiting = Protocol.objects.filter(pk__in=[item.pk for item in protocols], state=Protocol.State.RENDERING)
    wait_until(lambda: not waiting.exists(), pause)


def thaw(protocols: Sequence[Protocol]) -> None:
    """Back to draft, so that the sessions can be frozen again."""
    manager = person(Role.MANAGER)
    for protocol in protocols:
        return_to_draft(manager, protocol, "benchmark")


def put_through(sessions: Sequence[Session]) -> list[Protocol]:
    """Have the workers render these once, and leave them as drafts."""
    protocols = freeze_all(sessions)
    wait_for_pdfs(protocols)
    thaw(protocols)
    return protocols
