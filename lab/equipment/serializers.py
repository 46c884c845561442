from rest_framework import serializers

from emc import registers
from emc.instruments import Curves
from lab.core.serializers import ENTRY_FIELDS, EntrySerializer, FileSerializer
from lab.equipment.models import Calibration, Instrument, Setup, Transmitter


class TransmitterSerializer(EntrySerializer):
    part = registers.transmitter_part()

    class Meta:
        model = Transmitter
        fields = (*ENTRY_FIELDS, "model", "serial_number", "manufacturer", "customer", "notes")


class InstrumentSerializer(EntrySerializer):
    part = registers.instrument_part()

    class Meta:
        model = Instrument
        fields = (*ENTRY_FIELDS, "name", "role", "type", "serial_number", "register_number", "notes")


class CalibrationSerializer(EntrySerializer):
    part = Curves
    scan = FileSerializer(read_only=True, allow_null=True)

    class Meta:
        model = Calibration
        fields = (
            *ENTRY_FIELDS,
            *("instrument", "certificate_number", "calibrated_on", "valid_until", "issued_by"),
            *("scan", "supersedes", "used"),
        )


class SetupSerializer(EntrySerializer):
    part = registers.setup_part()
    instruments = serializers.PrimaryKeyRelatedField(
        source="chain", many=True, queryset=Instrument.objects.all(), help_text="From the transmitter to the receiver."
    )

    class Meta:
        model = Setup
        fields = (*ENTRY_FIELDS, "name", "notes", "instruments")
