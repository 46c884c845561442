"""What the two multimode methods share, and the choice between single-mode and multimode (7.1.9-7.1.10)."""

from collections.abc import Iterator, Sequence
from typing import Any

from emc.findings import FindingKind
from emc.quantities import to_decibels
from emc.schema import REQUIRED
from emc.shapes import Json
from emc.spurious.measured import MeasuredRun
from emc.spurious.path import coupling, path_loss
from emc.spurious.record import Run, SpuriousRecord
from emc.spurious.requirements import LEAST_CHANNELS, broken
from emc.spurious.rules import Rules
from emc.spurious.taps import Tap, loss_to_receiver, through_taps
from emc.words import InputError, _
from emc.working import Working

MAX_CHANNELS = 64
ROLE = "multimode-coupler"
ONE_MODE = _("In place of the channels, where the feeder carries one mode.")
EVEN_SPREAD = _("In the multimode region the level is that of one channel, with the power spread evenly.")

NO_FEEDER_SIZE = FindingKind(
    "not-checked",
    "feeder-size",
    _("The feeder's size is not given, so it was not checked whether it carries one mode."),
    _("Enter its size in the set-up."),
)
MULTIMODE_FEEDER = broken(
    "multimode-feeder",
    _("The feeder carries several modes from {edge_hz}, and a single-mode coupler is used up to {top_hz}."),
    _("Use a multimode method."),
)
FEW_CHANNELS = broken(
    "channels-read",
    _("Channels read at {frequency_hz}: {count}, where {least} are required."),
    _("Power in a channel that is not read is missing from the sum. Read every channel."),
)


def through_channels(record: SpuriousRecord, run: Run, emission: Any, work: Working) -> list[float]:
    frequency = emission.frequency.value

    def loss_for(index: int, tap: Tap) -> float:
        typed = tap.coupler_loss or emission.coupler_loss
        return coupling(record, run, frequency, typed, work, role=ROLE, required=True)

    return through_taps(emission.channels, loss_for, record.setup.impedance.value, work)


def _channels(record: SpuriousRecord) -> int:
    return max([LEAST_CHANNELS, *(part.channels or 0 for part in record.setup.having(ROLE))])


def loss_to_channel(record: SpuriousRecord, run: Run, frequency: float) -> float:
    """An emission is hardest to see when it is spread evenly over the channels."""
    if frequency == run.carrier.frequency.value or record.setup.feeder.is_multimode(frequency) is False:
        return loss_to_receiver(record, run, frequency)
    work = Working("")
    coupled = coupling(record, run, frequency, None, work, role=ROLE, required=True)
    return coupled + to_decibels(_channels(record)) + path_loss(record, run, frequency, None, work)


def check_single_mode(rules: Rules, record: SpuriousRecord, runs: Sequence[MeasuredRun]) -> Iterator[Json]:
    tops = [max([run.control_range[1], *(item.frequency.value for item in run.judged)]) for run in runs]
    yield from _check_modes(rules, record, tops)


def check_multimode(rules: Rules, record: SpuriousRecord, runs: Sequence[MeasuredRun]) -> Iterator[Json]:
    single = [run.frequency for run in runs]
    for run in runs:
        for emission in run.judged:
            count, frequency = len(getattr(emission, "channels", ())), emission.frequency.value
            if not count:
                single.append(frequency)
            elif count < _channels(record):
                numbers = {"frequency_hz": frequency, "count": count, "least": _channels(record)}
                yield FEW_CHANNELS(rules.clauses["channels"], run=run.index, **numbers)
    yield from _check_modes(rules, record, single)


def _check_modes(rules: Rules, record: SpuriousRecord, single: Sequence[float]) -> Iterator[Json]:
    """`single` holds the frequencies at which a single-mode coupler serves."""
    feeder, clause = record.setup.feeder, rules.clauses["feeder-modes"]
    if feeder.kind == "balanced" or not single:
        return
    if feeder.single_mode is None:
        yield NO_FEEDER_SIZE(clause)
    elif feeder.is_multimode(max(single)):
        yield MULTIMODE_FEEDER(clause, edge_hz=feeder.single_mode.high, top_hz=max(single))


def one_way_read(channels: Sequence[Tap], single: object, name: str) -> None:
    if channels and single:
        raise InputError(_("Give the channels or the single-mode reading, not both."), at=["channels", 0, name])
    if not (channels or single):
        raise InputError(REQUIRED, at=["channels", 0, name])
