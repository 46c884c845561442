from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext

from emc import registers
from emc.instruments import Curves
from emc.record import MAX_INSTRUMENTS
from emc.substitution import Substitution
from lab.core.serializers import ENTRY_FIELDS, DeclaredValue, EntrySerializer, FileSerializer, Id, cells_from_json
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
    substitution = DeclaredValue(
        lambda schema: schema.describe_part(Substitution),
        write_only=True,
        required=False,
        help_text="Readings of a calibration by substitution, from which a new calibration's `loss` is worked out.",
    )

    def applied(self, entry: Calibration) -> Calibration:
        readings = self.validated_data.pop("substitution", None)
        super().applied(entry)
        if readings is not None:
            if entry.pk or entry.cells:
                raise ValidationError({"substitution": gettext("It serves a new calibration that is given no curve.")})
            entry.work_out(cells_from_json(Substitution, readings, "substitution"))
        return entry

    class Meta:
        model = Calibration
        fields = (
            *ENTRY_FIELDS,
            *("instrument", "certificate_number", "calibrated_on", "valid_until", "issued_by"),
            *("scan", "substitution", "supersedes", "used"),
        )


class SetupSerializer(EntrySerializer):
    part = registers.setup_part()
    instruments = Id(
        source="chain", many=True, queryset=Instrument.objects.all(), help_text="From the transmitter to the receiver."
    )

    def to_internal_value(self, data: Any) -> Any:
        # Each id costs a query, so a long list is refused before it is read.
        chain = data.get("instruments") if isinstance(data, dict) else None
        if isinstance(chain, list | dict) and len(chain) > MAX_INSTRUMENTS:
            message = gettext("A set-up has from 1 to %(most)s instruments.") % {"most": MAX_INSTRUMENTS}
            raise ValidationError({"instruments": message})
        return super().to_internal_value(data)

    class Meta:
        model = Setup
        fields = (*ENTRY_FIELDS, "name", "notes", "instruments")
