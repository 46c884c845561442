"""Table 1 of ГОСТ Р 50842-95: limits by carrier frequency and mean power. Every part of a row must hold."""

from collections.abc import Callable
from dataclasses import dataclass, field

from emc.bands import Band
from emc.findings import FindingKind
from emc.quantities import to_dbm, to_decibels
from emc.spurious.limit import Limit, NoLimit
from emc.spurious.record import Emission, SpuriousRecord
from emc.words import _

CLAUSE = "5, табл. 1"

HF = Band(9e3, 30e6, with_low=True)
VHF = Band(30e6, 235e6)
UHF = Band(235e6, 960e6)
NAVIGATION = Band(960e6, 1215e6)
MICROWAVE = Band(1215e6, 17.7e9)

OUT_OF_SCOPE = ("emergency", "radiodetermination", "radar-fixed")

_OWN_LIMIT = _("Enter a limit from the transmitter's specification in the session's details.")
NO_ROW = FindingKind(
    "no-limit", "table-1", _("Table 1 has no limit for this transmitter with the carrier at {carrier_hz}."), _OWN_LIMIT
)
UNKNOWN = FindingKind(
    "no-limit",
    "not-stated",
    _("The limit cannot be chosen without: {what_words}."),
    _("Enter it in the register of transmitters."),
)


def _reconstructed(reason: str, text: str) -> FindingKind:
    advice = _("Compare it with your copy of the standard. A limit of your own can take its place.")
    return FindingKind("reconstructed-limit", reason, text, advice)


LOST_25_UW = _reconstructed(
    "table-1-uhf",
    _(
        "In table 1 the absolute limit for 235–960 MHz up to 25 W is unreadable in the source. "
        "25 µW is used, as in table 5.1 of Нормы 18."
    ),
)
LOST_FORMULA = _reconstructed(
    "table-1-navigation",
    _(
        "In table 1 the limit for 960–1215 MHz reads “−(43 + …) or −80 dB”, with its second term unreadable. "
        "An attenuation of 43 + 10 lg P, at most 80 dB, is used."
    ),
)
LOST_MICROWAVE = _reconstructed(
    "table-1-microwave",
    _(
        "In table 1 the limit for 1215 MHz – 17.7 GHz above 10 W is unreadable in the source. "
        "50 dB and 100 mW are used, as in table 5.1 of Нормы 18."
    ),
)

Cell = float | Callable[[float], float] | None
"""A figure, a function of the mean power in watts, or nothing."""


@dataclass(frozen=True)
class Row:
    carrier: Band
    words: str
    attenuation_db: Cell
    absolute_w: Cell
    power: Band = field(default_factory=Band)
    stations: tuple[str, ...] = ()
    service: str = ""
    prospective: str = ""
    reconstructed: FindingKind | None = None

    def limit(self, watts: float) -> Limit:
        attenuation, absolute = (
            cell(watts) if callable(cell) else cell for cell in (self.attenuation_db, self.absolute_w)
        )
        return Limit(
            attenuation,
            None if absolute is None else to_dbm(absolute),
            CLAUSE,
            row=self.words,
            reconstructed=self.reconstructed,
            prospective=self.prospective,
        )


MARITIME_CHANNEL = Row(
    VHF,
    _("30–235 MHz, maritime mobile, class F3: modulation products in an international maritime channel"),
    None,
    lambda watts: 10e-6 * max(1, watts / 20),
)
MARITIME_OTHER = Row(VHF, _("30–235 MHz, maritime mobile, class F3"), None, lambda watts: 2.5e-6 * max(1, watts / 20))

_STATIONARY = ("stationary",)
ROWS = (
    # The print names the fixed service in the first two rows; they serve every stationary transmitter.
    Row(HF, _("9 kHz – 30 MHz, stationary, up to 50 kW"), 40, 50e-3, Band(high=50e3), _STATIONARY),
    Row(HF, _("9 kHz – 30 MHz, stationary, above 50 kW"), 60, None, Band(50e3), _STATIONARY, prospective=_("50 mW")),
    Row(
        HF,
        _("9 kHz – 30 MHz, portable, under 5 W"),
        30,
        None,
        Band(high=5, with_high=False),
        ("portable",),
        prospective=_("−40 dB"),
    ),
    Row(
        HF,
        _("9 kHz – 30 MHz, mobile, or portable from 5 W"),
        40,
        200e-3,
        stations=("mobile", "portable"),
        prospective=_("50 mW"),
    ),
    Row(VHF, _("30–235 MHz, under 100 mW"), 40, 10e-6, Band(high=0.1, with_high=False), prospective=_("2.5 µW")),
    Row(VHF, _("30–235 MHz, from 100 mW to 25 W"), 40, 25e-6, Band(0.1, 25, with_low=True), prospective=_("2.5 µW")),
    Row(VHF, _("30–235 MHz, above 25 W"), 60, 1e-3, Band(25), prospective=_("−70 dB")),
    Row(UHF, _("235–960 MHz, up to 25 W"), 40, 25e-6, Band(high=25), prospective=_("2.5 µW"), reconstructed=LOST_25_UW),
    Row(UHF, _("235–960 MHz, above 25 W"), 60, 20e-3, Band(25), prospective=_("−70 dB")),
    Row(
        NAVIGATION,
        _("960–1215 MHz, aeronautical radionavigation"),
        lambda watts: min(43 + to_decibels(watts), 80),
        None,
        service="aeronautical-radionavigation",
        reconstructed=LOST_FORMULA,
    ),
    Row(MICROWAVE, _("1215 MHz – 17.7 GHz, up to 10 W"), None, 100e-6, Band(high=10)),
    Row(MICROWAVE, _("1215 MHz – 17.7 GHz, above 10 W"), 50, 100e-3, Band(10), reconstructed=LOST_MICROWAVE),
)


def choose(record: SpuriousRecord, carrier_hz: float, emission: Emission | None) -> Limit:
    transmitter = record.transmitter
    service, watts = transmitter.service, transmitter.power.value
    if service is None:
        raise NoLimit(UNKNOWN, what_words=_("Radio service"))
    if service in OUT_OF_SCOPE or (service == "space-station" and carrier_hz in MICROWAVE):
        raise NoLimit(NO_ROW, carrier_hz=carrier_hz)
    if carrier_hz in HF and transmitter.station is None:
        raise NoLimit(UNKNOWN, what_words=_("Kind of station"))
    if carrier_hz in VHF and service == "maritime-mobile":
        if transmitter.emission_class is None:
            raise NoLimit(UNKNOWN, what_words=_("Class of emission"))
        if transmitter.emission_class.startswith("F3"):
            return (MARITIME_CHANNEL if emission and emission.maritime_channel else MARITIME_OTHER).limit(watts)
    for row in ROWS:
        fits = (not row.stations or transmitter.station in row.stations) and row.service in ("", service)
        if fits and carrier_hz in row.carrier and watts in row.power:
            return row.limit(watts)
    raise NoLimit(NO_ROW, carrier_hz=carrier_hz)
