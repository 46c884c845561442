from rest_framework import serializers

from lab.core.serializers import ENTRY_FIELDS, EntrySerializer, Said
from measurements.limits.models import DisturbanceLimit, EmissionLimit, values_of


class EmissionLimitSerializer(EntrySerializer):
    part = values_of(EmissionLimit.part)

    class Meta:
        model = EmissionLimit
        fields = (*ENTRY_FIELDS, "name", "source")


class DisturbanceLimitSerializer(EntrySerializer):
    part = values_of(DisturbanceLimit.part)

    class Meta:
        model = DisturbanceLimit
        fields = (*ENTRY_FIELDS, "name", "source")


class FactSerializer(serializers.Serializer):
    name = Said(source="label")
    text = Said()
    clause = serializers.CharField(allow_blank=True)


class TableSerializer(serializers.Serializer):
    title = Said()
    clause = serializers.CharField(allow_blank=True)
    headings = serializers.ListField(child=Said())
    rows = serializers.ListField(child=serializers.ListField(child=Said()))
    notes = serializers.ListField(child=Said())


class MethodSerializer(serializers.Serializer):
    name = serializers.CharField()
    title = Said()
    clause = serializers.CharField()


class StandardSerializer(serializers.Serializer):
    name = serializers.CharField()
    designation = serializers.CharField()
    title = Said()
    methods = MethodSerializer(many=True)
    tables = TableSerializer(many=True)


class AnswerSerializer(serializers.Serializer):
    standard = serializers.CharField()
    facts = FactSerializer(many=True)


class PlanSerializer(serializers.Serializer):
    facts = FactSerializer(many=True)
    tables = TableSerializer(many=True)
    findings = serializers.ListField(child=serializers.JSONField())
    runs = serializers.ListField(child=serializers.JSONField())
    parameters = serializers.ListField(child=serializers.JSONField())
